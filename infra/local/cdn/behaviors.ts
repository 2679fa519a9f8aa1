import { runInNewContext } from 'node:vm';
import { readResources, type Reference } from '../../template.js';
import type { Lifetimes } from './cache.js';

export type HeaderMap = Record<string, string>;

/** What the distribution does for the paths under one prefix. */
export interface Behavior {
  prefix: string;
  signed: boolean;
  failsOver: boolean;
  /** The query parameters that reach the origin, and that tell cached answers apart. */
  forwarded: string[];
  lifetimes: Lifetimes;
  /** The headers that a viewer gets, from those of the origin. */
  viewerHeaders(status: number, headers: HeaderMap): HeaderMap;
}

interface DeclaredBehavior {
  PathPattern: string;
  TargetOriginId: string;
  TrustedKeyGroups?: unknown;
  CachePolicyId: Reference;
  ResponseHeadersPolicyId: Reference;
  FunctionAssociations?: { EventType: string; FunctionARN: { 'Fn::GetAtt': [string, string] } }[];
}

interface DistributionConfig {
  CacheBehaviors: DeclaredBehavior[];
  CustomErrorResponses: { ErrorCode: number; ErrorCachingMinTTL: number }[];
}

interface CachePolicyConfig extends Record<'MinTTL' | 'DefaultTTL' | 'MaxTTL', number> {
  ParametersInCacheKeyAndForwardedToOrigin: { QueryStringsConfig: { QueryStrings?: string[] } };
}

interface ResponseHeadersPolicyConfig {
  SecurityHeadersConfig: { ContentTypeOptions?: unknown };
  CorsConfig: Record<
    'AccessControlAllowOrigins' | 'AccessControlExposeHeaders',
    { Items: string[] }
  >;
  CustomHeadersConfig?: { Items: { Header: string; Value: string; Override: boolean }[] };
}

interface EdgeResponse {
  statusCode: number;
  headers: Record<string, { value: string }>;
}

const resource = readResources('cdn');

/** A response headers policy applies to every answer, redirects and errors included. */
function withPolicy(policy: ResponseHeadersPolicyConfig, origin: HeaderMap): HeaderMap {
  const { SecurityHeadersConfig, CorsConfig, CustomHeadersConfig } = policy;
  const headers: HeaderMap = {
    ...origin,
    'access-control-allow-origin': CorsConfig.AccessControlAllowOrigins.Items.join(),
    'access-control-expose-headers': CorsConfig.AccessControlExposeHeaders.Items.join(', '),
  };
  if (SecurityHeadersConfig.ContentTypeOptions) headers['x-content-type-options'] = 'nosniff';
  for (const { Header, Value, Override } of CustomHeadersConfig?.Items ?? [])
    if (Override || !(Header.toLowerCase() in origin)) headers[Header.toLowerCase()] = Value;
  return headers;
}

/** Runs the template's own code of a behavior's viewer response function. */
function edgeFunction({ FunctionAssociations }: DeclaredBehavior): Behavior['viewerHeaders'] {
  const association = FunctionAssociations?.find((one) => one.EventType === 'viewer-response');
  if (!association) return (_, headers) => headers;
  const [name] = association.FunctionARN['Fn::GetAtt'];
  const { FunctionCode } = resource<{ FunctionCode: string }>(name);
  // CloudFront requires the code to declare this function.
  const handler = runInNewContext(`${FunctionCode}; handler`) as (event: {
    response: EdgeResponse;
  }) => EdgeResponse;

  return (statusCode, given) => {
    // CloudFront does not call it for an error.
    if (statusCode >= 400) return given;
    const wrapped = Object.entries(given).map(([name, value]) => [name, { value }] as const);
    const { headers } = handler({ response: { statusCode, headers: Object.fromEntries(wrapped) } });
    return Object.fromEntries(Object.entries(headers).map(([name, { value }]) => [name, value]));
  };
}

/** The file paths of the distribution in infra/aws/cdn.yml. */
export function readBehaviors(): Behavior[] {
  const { CacheBehaviors, CustomErrorResponses } = resource<{
    DistributionConfig: DistributionConfig;
  }>('Distribution').DistributionConfig;
  const errors = new Map(
    CustomErrorResponses.map((one) => [one.ErrorCode, one.ErrorCachingMinTTL]),
  );

  return CacheBehaviors.map((declared) => {
    const cache = resource<{ CachePolicyConfig: CachePolicyConfig }>(
      declared.CachePolicyId.Ref,
    ).CachePolicyConfig;
    const policy = resource<{ ResponseHeadersPolicyConfig: ResponseHeadersPolicyConfig }>(
      declared.ResponseHeadersPolicyId.Ref,
    ).ResponseHeadersPolicyConfig;
    const atEdge = edgeFunction(declared);
    return {
      prefix: `/${declared.PathPattern.slice(0, -1)}`,
      signed: declared.TrustedKeyGroups !== undefined,
      failsOver: declared.TargetOriginId === 'files-or-render',
      forwarded:
        cache.ParametersInCacheKeyAndForwardedToOrigin.QueryStringsConfig.QueryStrings ?? [],
      lifetimes: { least: cache.MinTTL, usual: cache.DefaultTTL, most: cache.MaxTTL, errors },
      viewerHeaders: (status, headers) => atEdge(status, withPolicy(policy, headers)),
    };
  });
}
