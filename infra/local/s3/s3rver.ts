import type { IncomingMessage, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import type { Readable } from 'node:stream';

/** The parts of s3rver, and of the Koa under it, that the adapters use. */
export const internals = (path: string): unknown =>
  createRequire(import.meta.url)(`@20minutes/s3rver/lib/${path}`);

export const S3Error = internals('models/error') as new (
  code: string,
  message: string,
) => Error & { code: string; status: number };

export type Metadata = Record<string, string | number | string[] | undefined>;

export interface StoredObject {
  size: number;
  metadata: Metadata;
  content: Readable | null;
  range?: { start: number; end: number };
}

export interface Store {
  getBucket(bucket: string): Promise<unknown>;
  getSubresource(bucket: string, key: string | undefined, kind: string): Promise<unknown>;
  putSubresource(bucket: string, key: string | undefined, resource: unknown): Promise<void>;
  existsObject(bucket: string, key: string): Promise<boolean>;
  listObjects(): Promise<unknown>;
  getBucketPath(bucket: string): string;
  getResourcePath(bucket: string, key: string | undefined, resource: string): string;

  putContent(path: string, content: Readable): Promise<[size: number, md5: string]>;
  putObject(object: {
    bucket: string;
    key: string;
    content: Readable;
    metadata: Metadata;
  }): Promise<{ size: number; md5: string }>;
  copyObject(
    fromBucket: string,
    fromKey: string,
    bucket: string,
    key: string,
    metadata: Metadata | null,
  ): Promise<Metadata>;
  getObject(bucket: string, key: string): Promise<StoredObject | null>;
  deleteObject(bucket: string, key: string): Promise<void>;
}

export interface Context {
  req: IncomingMessage;
  res: ServerResponse;
  method: string;
  path: string;
  query: Record<string, string | undefined>;
  params: { bucket: string; key?: string };
  state: { account?: unknown };
  store: Store;
  status: number;
  body: unknown;
  get(header: string): string;
  set(header: string, value: string): void;
}

export type Middleware = (context: Context, next: () => Promise<void>) => Promise<void>;

export const OBJECT_SUFFIX = '._S3rver_object';

export const isMissing = (error: unknown): boolean =>
  (error as NodeJS.ErrnoException).code === 'ENOENT';
