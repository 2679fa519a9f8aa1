import type { Bucket } from './bucket.js';
import { addressOf, type Multipart } from './multipart.js';

export const signableHeaders = new Set(['content-length']);

export async function presignPart(
  upload: Multipart,
  PartNumber: number,
  ContentLength: number,
  expiresIn: number,
): Promise<string> {
  const { client, sdk } = await upload.bucket.connect();
  return sdk.getSignedUrl(
    client,
    new sdk.UploadPartCommand({ ...addressOf(upload), PartNumber, ContentLength }),
    { expiresIn, signableHeaders },
  );
}

export async function presignForm(
  bucket: Bucket,
  Key: string,
  { min, max, redirect }: { min: number; max: number; redirect?: string },
  Expires: number,
): Promise<{ url: string; fields: Record<string, string> }> {
  const { client, sdk } = await bucket.connect();
  return sdk.createPresignedPost(client, {
    Bucket: bucket.name,
    Key,
    Expires,
    Conditions: [['content-length-range', min, max]],
    Fields: redirect ? { success_action_redirect: redirect } : {},
  });
}

export interface Download {
  /** S3 signs the method, so a URL for GET does not answer HEAD. */
  head?: boolean;
  disposition?: string;
  cacheControl: string;
  signedAt: number;
  expiresAt: number;
}

export async function presignDownload(
  bucket: Bucket,
  Key: string,
  download: Download,
): Promise<string> {
  const { client, sdk } = await bucket.connect();
  const input = {
    Bucket: bucket.name,
    Key,
    ResponseContentDisposition: download.disposition,
    ResponseCacheControl: download.cacheControl,
  };
  const options = {
    signingDate: new Date(download.signedAt),
    expiresIn: Math.ceil((download.expiresAt - download.signedAt) / 1000),
  };
  return download.head
    ? sdk.getSignedUrl(client, new sdk.HeadObjectCommand(input), options)
    : sdk.getSignedUrl(client, new sdk.GetObjectCommand(input), options);
}
