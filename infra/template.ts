import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { inPackage } from './root.js';

export interface Reference {
  Ref: string;
}

export interface QueueEvent {
  arn: { 'Fn::GetAtt': [string, string] };
  batchSize: number;
  maximumBatchingWindow?: number;
}

export interface FunctionDefinition {
  handler: string;
  timeout?: number;
  memorySize?: number;
  environment?: Record<string, unknown>;
  events: { httpApi?: string; sqs?: QueueEvent; schedule?: string }[];
}

export interface Service {
  provider: {
    timeout: number;
    memorySize: number;
    architecture: string;
    environment: Record<string, unknown>;
  };
  functions: Record<string, FunctionDefinition>;
}

const readYaml = (path: string): unknown =>
  parse(readFileSync(inPackage(path), 'utf8'), { merge: true });

// These files are the package's own, and the deployment tests hold them to AWS's schemas.
export const readService = (): Service => readYaml('serverless.yml') as Service;

type Resources = Record<string, { Type: string; Properties: never }>;

const resourcesIn = (file: string): Resources =>
  (readYaml(`infra/aws/${file}.yml`) as { Resources: Resources }).Resources;

export const countResources = (file: string, type: string): number =>
  Object.values(resourcesIn(file)).filter(({ Type }) => Type === type).length;

export function readResources(file: string): <Properties>(name: string) => Properties {
  const Resources = resourcesIn(file);
  return (name) => {
    const resource = Resources[name];
    if (!resource) throw new Error(`infra/aws/${file}.yml has no resource ${name}.`);
    return resource.Properties;
  };
}
