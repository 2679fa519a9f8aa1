import type { KeyObject } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  GetObjectCommand,
  HeadObjectCommand,
  S3ServiceException,
  type GetObjectCommandOutput,
} from '@aws-sdk/client-s3';
import type { HttpResult } from '../../lib/http/middleware.js';
import type { Bucket } from '../../lib/storage/bucket.js';
import { readResources, type Reference } from '../template.js';
import { httpEvent, sendResult, splitUrl } from './gateway.js';
import type { Listener } from './http.js';
import type { Invoke } from './lambda.js';
import { isValidSignedUrl } from './signed-url.js';

interface Behavior {
  prefix: string;
  signed: boolean;
  failsOver: boolean;
  forwarded: string[];
  headers: Record<string, string>;
}

/** The file paths of the distribution in infra/aws/cdn.yml. */
function readBehaviors(): Behavior[] {
  type Declared = {
    PathPattern: string;
    TargetOriginId: string;
    TrustedKeyGroups?: unknown;
    CachePolicyId: Reference;
    ResponseHeadersPolicyId: Reference;
  };
  type Cache = {
    ParametersInCacheKeyAndForwardedToOrigin: { QueryStringsConfig: { QueryStrings?: string[] } };
  };
  type Headers = {
    SecurityHeadersConfig: { ContentTypeOptions?: unknown };
    CorsConfig: Record<
      'AccessControlAllowOrigins' | 'AccessControlExposeHeaders',
      { Items: string[] }
    >;
    CustomHeadersConfig?: { Items: { Header: string; Value: string }[] };
  };
  const resource = readResources('cdn');
  return resource<{ DistributionConfig: { CacheBehaviors: Declared[] } }>(
    'Distribution',
  ).DistributionConfig.CacheBehaviors.map((declared) => {
    const cache = resource<{ CachePolicyConfig: Cache }>(
      declared.CachePolicyId.Ref,
    ).CachePolicyConfig;
    const policy = resource<{ ResponseHeadersPolicyConfig: Headers }>(
      declared.ResponseHeadersPolicyId.Ref,
    ).ResponseHeadersPolicyConfig;
    return {
      prefix: `/${declared.PathPattern.slice(0, -1)}`,
      signed: declared.TrustedKeyGroups !== undefined,
      failsOver: declared.TargetOriginId === 'files-or-render',
      forwarded:
        cache.ParametersInCacheKeyAndForwardedToOrigin.QueryStringsConfig.QueryStrings ?? [],
      headers: {
        ...(policy.SecurityHeadersConfig.ContentTypeOptions
          ? { 'x-content-type-options': 'nosniff' }
          : {}),
        'access-control-allow-origin': policy.CorsConfig.AccessControlAllowOrigins.Items.join(),
        'access-control-expose-headers':
          policy.CorsConfig.AccessControlExposeHeaders.Items.join(', '),
        ...Object.fromEntries(
          policy.CustomHeadersConfig?.Items.map(({ Header, Value }) => [
            Header.toLowerCase(),
            Value,
          ]) ?? [],
        ),
      },
    };
  });
}

async function fromBucket(
  bucket: Bucket,
  request: IncomingMessage,
  response: ServerResponse,
  query: URLSearchParams,
  behavior: Behavior,
): Promise<void> {
  const input = {
    Bucket: bucket.name,
    Key: splitUrl(request.url)[0].slice(1),
    Range: request.headers.range,
    ResponseContentDisposition: query.get('response-content-disposition') ?? undefined,
    ResponseContentType: query.get('response-content-type') ?? undefined,
  };
  const { client } = await bucket.connect();
  const object: GetObjectCommandOutput = await (request.method === 'HEAD'
    ? client.send(new HeadObjectCommand(input))
    : client.send(new GetObjectCommand(input)));
  const body = object.Body as Readable | undefined;
  const cached = request.headers['if-none-match']
    ?.split(',')
    .some((tag) => ['*', object.ETag].includes(tag.trim().replace(/^W\//, '')));
  const validators = {
    etag: object.ETag,
    'last-modified': object.LastModified?.toUTCString(),
    'cache-control': object.CacheControl,
  };
  const content = {
    'content-type': object.ContentType,
    'content-length': object.ContentLength,
    'content-range': object.ContentRange,
    'content-disposition': object.ContentDisposition,
    'accept-ranges': 'bytes',
  };
  const headers = Object.entries({
    ...validators,
    ...(!cached && content),
    ...behavior.headers,
  }).filter(([, value]) => value !== undefined);
  response.writeHead(cached ? 304 : object.ContentRange ? 206 : 200, Object.fromEntries(headers));
  if (body && !cached) return pipeline(body, response);
  body?.destroy();
  response.end();
}

/** CloudFront without its cache: signatures, forwarded parameters, added headers and the failover to `render`. */
export function cdn(bucket: Bucket, keys: Map<string, KeyObject>, render: Invoke): Listener {
  const behaviors = readBehaviors();
  return async (request, response) => {
    const [path, rawQuery] = splitUrl(request.url);
    const refuse = (status: number, reason: string): void =>
      void response.writeHead(status, { 'content-type': 'text/plain' }).end(`${reason}\n`);
    const behavior = behaviors.find(({ prefix }) => path.startsWith(prefix));
    // s3rver maps keys to paths on disk, where S3 takes `..` literally.
    if (
      !behavior ||
      !/^(\/[\w-][\w.-]*)+$/.test(path) ||
      !['GET', 'HEAD'].includes(request.method ?? '')
    )
      return refuse(403, 'Access denied');
    if (
      behavior.signed &&
      !isValidSignedUrl(`http://${request.headers.host}${request.url}`, keys)
    ) {
      return refuse(403, 'The link is not signed, was altered or has expired');
    }
    const query = new URLSearchParams(
      [...new URLSearchParams(rawQuery)].filter(([name]) => behavior.forwarded.includes(name)),
    );
    try {
      await fromBucket(bucket, request, response, query, behavior);
    } catch (error) {
      if (!(error instanceof S3ServiceException)) throw error;
      const status = error.$metadata.httpStatusCode ?? 502;
      if (status !== 404 || !behavior.failsOver)
        return refuse(status === 404 ? 403 : status, error.name);
      const result = await render<HttpResult>(
        httpEvent({ method: request.method, url: `${path}?${query.toString()}`, headers: {} }),
      );
      sendResult(response, { ...result, headers: { ...result.headers, ...behavior.headers } });
    }
  };
}
