import type { Readable } from 'node:stream';
import { GetObjectCommand, S3ServiceException } from '@aws-sdk/client-s3';
import type { HttpResult } from '../../../lib/api/http/middleware.js';
import { readAll, type Bucket } from '../../../lib/platform/storage/bucket.js';
import { httpEvent } from '../gateway.js';
import { Throttled, type Invoke } from '../lambda/host.js';
import { LARGEST_CACHED, type Stored } from './cache.js';

/** An object that is too large for the cache. It is already cut to the range that was asked for. */
export interface Streamed extends Omit<Stored, 'body'> {
  stream: Readable;
}

export const refusal = (status: number, reason: string): Stored => ({
  status,
  headers: { 'content-type': 'text/plain' },
  body: Buffer.from(`${reason}\n`),
});

const asHeaders = (
  values: Record<string, string | number | boolean | undefined>,
): Stored['headers'] =>
  Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, String(value)]],
    ),
  );

async function getObject(
  bucket: Bucket,
  path: string,
  query: URLSearchParams,
  Range: string | undefined,
): Promise<Streamed> {
  const { client } = await bucket.connect();
  const object = await client.send(
    new GetObjectCommand({
      Bucket: bucket.name,
      Key: path.slice(1),
      Range,
      ResponseContentDisposition: query.get('response-content-disposition') ?? undefined,
      ResponseContentType: query.get('response-content-type') ?? undefined,
    }),
  );
  return {
    status: object.ContentRange ? 206 : 200,
    headers: asHeaders({
      etag: object.ETag,
      'last-modified': object.LastModified?.toUTCString(),
      'cache-control': object.CacheControl,
      'content-type': object.ContentType,
      'content-length': object.ContentLength,
      'content-range': object.ContentRange,
      'content-disposition': object.ContentDisposition,
      'accept-ranges': 'bytes',
    }),
    // On Node the SDK's body is always a stream.
    stream: object.Body as Readable,
  };
}

/** An object that fits the cache comes whole, whatever the range. */
export async function fromBucket(
  bucket: Bucket,
  path: string,
  query: URLSearchParams,
  range: string | undefined,
): Promise<Stored | Streamed> {
  try {
    const { stream, ...whole } = await getObject(bucket, path, query, undefined);
    if (Number(whole.headers['content-length']) <= LARGEST_CACHED)
      return { ...whole, body: await readAll(stream) };
    if (!range) return { ...whole, stream };
    stream.destroy();
    return await getObject(bucket, path, query, range);
  } catch (error) {
    if (!(error instanceof S3ServiceException)) throw error;
    const status = error.$metadata.httpStatusCode ?? 502;
    // CloudFront may not list the bucket, so S3 does not tell it that a key is missing.
    return refusal(status === 404 ? 403 : status, error.name);
  }
}

/** Calls `render` as its function URL would. */
export async function fromRender(render: Invoke, method: string, url: string): Promise<Stored> {
  try {
    const result = await render<HttpResult>(httpEvent({ method, url, headers: {} }));
    const { statusCode = 200, headers = {}, body = '' } = result;
    return { status: statusCode, headers: asHeaders(headers), body: Buffer.from(body) };
  } catch (error) {
    return refusal(error instanceof Throttled ? 429 : 502, String(error));
  }
}
