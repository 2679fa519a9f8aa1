import type { Readable } from 'node:stream';
import type { S3Client } from '@aws-sdk/client-s3';
import pMap from 'p-map';
import { isAwsError } from '../aws/environment.js';
import type * as Sdk from './sdk.js';

export interface Bucket {
  name: string;
  connect(): Promise<{ client: S3Client; sdk: typeof Sdk }>;
  /** Its client is made from a function's environment, and so anything else may be too. */
  isFromEnvironment?: boolean;
}

export interface ObjectHeaders {
  ContentType: string;
  ContentDisposition?: string;
  CacheControl?: string;
}

export interface ObjectFacts {
  key: string;
  size: number;
  modifiedAt: number;
  disposition?: string;
}

/** Undefined where the object is not there. Every role that reads may list, or S3 would answer 403. */
export async function unlessMissing<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (isAwsError(error, 'NoSuchKey', 'NotFound', 'NoSuchUpload')) return undefined;
    throw error;
  }
}

export async function head(bucket: Bucket, key: string): Promise<ObjectFacts | undefined> {
  const { client, sdk } = await bucket.connect();
  const reply = await unlessMissing(
    client.send(new sdk.HeadObjectCommand({ Bucket: bucket.name, Key: key })),
  );
  if (!reply) return undefined;
  return {
    key,
    size: reply.ContentLength ?? 0,
    modifiedAt: Number(reply.LastModified),
    disposition: reply.ContentDisposition,
  };
}

/** `range` is the first and the last byte. */
export async function open(
  bucket: Bucket,
  Key: string,
  range?: [number, number],
): Promise<{ body: Readable; size: number }> {
  const { client, sdk } = await bucket.connect();
  const Range = range && `bytes=${range.join('-')}`;
  const reply = await client.send(new sdk.GetObjectCommand({ Bucket: bucket.name, Key, Range }));
  // On Node the SDK's body is always a stream.
  return { body: reply.Body as Readable, size: reply.ContentLength ?? 0 };
}

/** Node's own `buffer` consumer goes by way of a Blob, which copies the bytes twice more. */
export const readAll = async (stream: Readable): Promise<Buffer> =>
  Buffer.concat((await stream.toArray()) as Buffer[]);

export const read = async (
  bucket: Bucket,
  key: string,
  range?: [number, number],
): Promise<Buffer> => readAll((await open(bucket, key, range)).body);

export async function put(
  bucket: Bucket,
  Key: string,
  Body: Buffer,
  headers?: ObjectHeaders,
): Promise<void> {
  const { client, sdk } = await bucket.connect();
  await client.send(new sdk.PutObjectCommand({ Bucket: bucket.name, Key, Body, ...headers }));
}

/** In the versioned bucket the bytes stay recoverable until its lifecycle rule takes them. */
export async function remove(bucket: Bucket, Key: string, VersionId?: string): Promise<void> {
  const { client, sdk } = await bucket.connect();
  await client.send(new sdk.DeleteObjectCommand({ Bucket: bucket.name, Key, VersionId }));
}

/** Removes every version of every object under a prefix, for good. True if there was any. */
export async function erase(bucket: Bucket, Prefix: string): Promise<boolean> {
  let found = false;
  const { client, sdk } = await bucket.connect();
  for (let more = true; more;) {
    const reply = await client.send(
      new sdk.ListObjectVersionsCommand({ Bucket: bucket.name, Prefix }),
    );
    // Oldest first and markers last, so that a crash never uncovers an older version.
    for (const versions of [
      reply.Versions?.filter((old) => !old.IsLatest),
      reply.Versions?.filter((old) => old.IsLatest),
      reply.DeleteMarkers,
    ]) {
      await pMap(versions ?? [], ({ Key = '', VersionId }) => remove(bucket, Key, VersionId), {
        concurrency: 16,
      });
    }
    found ||= Boolean(reply.Versions?.length);
    more = reply.IsTruncated ?? false;
  }
  return found;
}

/** Brings back an object that was removed but not erased. False where no version of it is left. */
export async function undelete(bucket: Bucket, key: string): Promise<boolean> {
  const { client, sdk } = await bucket.connect();
  const reply = await client.send(
    new sdk.ListObjectVersionsCommand({ Bucket: bucket.name, Prefix: key }),
  );
  if (!reply.Versions?.some((version) => version.Key === key)) return false;
  for (const marker of reply.DeleteMarkers ?? [])
    if (marker.Key === key) await remove(bucket, key, marker.VersionId);
  return true;
}

export async function* everyObject(bucket: Bucket): AsyncGenerator<ObjectFacts[]> {
  for (
    let page = await list(bucket, undefined);
    ;
    page = await list(bucket, page.objects.at(-1)?.key)
  ) {
    yield page.objects;
    if (!page.more) return;
  }
}

export async function list(
  bucket: Bucket,
  after: string | undefined,
  Prefix?: string,
): Promise<{ objects: ObjectFacts[]; more: boolean }> {
  const { client, sdk } = await bucket.connect();
  const reply = await client.send(
    new sdk.ListObjectsV2Command({ Bucket: bucket.name, Prefix, StartAfter: after, MaxKeys: 1000 }),
  );
  const objects = (reply.Contents ?? []).map(({ Key = '', Size = 0, LastModified }) => ({
    key: Key,
    size: Size,
    modifiedAt: Number(LastModified),
  }));
  return { objects, more: reply.IsTruncated ?? false };
}
