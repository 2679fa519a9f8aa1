import { createHash, createHmac, type BinaryLike } from 'node:crypto';
import { S3RequestPresigner } from '@aws-sdk/s3-request-presigner';
import { variable } from '../aws/environment.js';
import type { Bucket } from './bucket.js';
import { signableHeaders } from './presign.js';

/** The form in which the presigner takes a hash. */
class Sha256 {
  private readonly hash;

  constructor(secret?: unknown) {
    this.hash = secret ? createHmac('sha256', secret as BinaryLike) : createHash('sha256');
  }
  update(data: unknown): void {
    this.hash.update(data as BinaryLike);
  }
  digest(): Promise<Uint8Array> {
    return Promise.resolve(this.hash.digest());
  }
}

function addressOf(bucket: string, region: string): string {
  const endpoint = process.env.AWS_ENDPOINT_URL_S3;
  return endpoint
    ? `${endpoint}/${bucket}`
    : `https://${bucket}.s3.${region}.${variable('STOWAGE_URL_SUFFIX')}`;
}

/**
 * The URL that `getSignedUrl` gives, from a function's environment. That one needs the S3 client,
 * which would lengthen every cold start, and most requests to `uploads` have no other use for it.
 */
async function signWithoutClient(
  bucket: string,
  key: string,
  length: number,
  expiresIn: number,
): Promise<string> {
  const region = variable('AWS_REGION');
  const credentials = {
    accessKeyId: variable('AWS_ACCESS_KEY_ID'),
    secretAccessKey: variable('AWS_SECRET_ACCESS_KEY'),
    sessionToken: process.env.AWS_SESSION_TOKEN,
  };
  const url = new URL(`${addressOf(bucket, region)}/${key}`);
  const { protocol, hostname, host, pathname: path } = url;
  const headers = { host, 'content-length': String(length) };
  const { query } = await new S3RequestPresigner({ region, credentials, sha256: Sha256 }).presign(
    { method: 'PUT', protocol, hostname, path, headers, query: { 'x-id': 'PutObject' } },
    { expiresIn, signableHeaders },
  );
  for (const [name, value] of Object.entries(query ?? {}))
    url.searchParams.set(name, String(value));
  url.searchParams.sort();
  return url.href;
}

/** `Key` must have no character that a URL escapes, as those of `incomingKey` have none. */
export async function presignPut(
  bucket: Bucket,
  Key: string,
  ContentLength: number,
  expiresIn: number,
): Promise<string> {
  if (bucket.isFromEnvironment)
    return signWithoutClient(bucket.name, Key, ContentLength, expiresIn);
  const { client, sdk } = await bucket.connect();
  return sdk.getSignedUrl(
    client,
    new sdk.PutObjectCommand({ Bucket: bucket.name, Key, ContentLength }),
    { expiresIn, signableHeaders },
  );
}
