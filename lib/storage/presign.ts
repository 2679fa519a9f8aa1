import {
  GetObjectCommand,
  HeadObjectCommand,
  PutObjectCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { createPresignedPost } from '@aws-sdk/s3-presigned-post';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import type { Bucket } from './bucket.js';
import { target, type Multipart } from './multipart.js';

const signableHeaders = new Set(['content-length']);

export const presignPut = (
  bucket: Bucket,
  Key: string,
  ContentLength: number,
  expiresIn: number,
): Promise<string> =>
  getSignedUrl(bucket.client(), new PutObjectCommand({ Bucket: bucket.name, Key, ContentLength }), {
    expiresIn,
    signableHeaders,
  });

export const presignPart = (
  upload: Multipart,
  PartNumber: number,
  ContentLength: number,
  expiresIn: number,
): Promise<string> =>
  getSignedUrl(
    upload.bucket.client(),
    new UploadPartCommand({ ...target(upload), PartNumber, ContentLength }),
    { expiresIn, signableHeaders },
  );

export const presignForm = (
  bucket: Bucket,
  Key: string,
  { min, max, redirect }: { min: number; max: number; redirect?: string },
  Expires: number,
): Promise<{ url: string; fields: Record<string, string> }> =>
  createPresignedPost(bucket.client(), {
    Bucket: bucket.name,
    Key,
    Expires,
    Conditions: [['content-length-range', min, max]],
    Fields: redirect ? { success_action_redirect: redirect } : {},
  });

export interface Download {
  /** S3 signs the method, so a URL for GET does not answer HEAD. */
  head?: boolean;
  disposition?: string;
  cacheControl: string;
  signedAt: number;
  expiresAt: number;
}

export function presignDownload(bucket: Bucket, Key: string, download: Download): Promise<string> {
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
    ? getSignedUrl(bucket.client(), new HeadObjectCommand(input), options)
    : getSignedUrl(bucket.client(), new GetObjectCommand(input), options);
}
