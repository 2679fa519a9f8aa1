import type { S3Client } from '@aws-sdk/client-s3';
import { clientOptions, lazy, variable } from '../aws/environment.js';
import type { Bucket } from './bucket.js';

export interface Storage {
  /** Where clients put bytes. Nothing is ever served from it. */
  incoming: Bucket;
  files: Bucket;
}

/** A copy of 5 GiB may be silent for minutes. */
const SILENCE_SECONDS = 300;

export const s3Options = {
  ...clientOptions(SILENCE_SECONDS),
  // By default the SDK signs the checksum of an empty body into every presigned PUT.
  requestChecksumCalculation: 'WHEN_REQUIRED',
  responseChecksumValidation: 'WHEN_REQUIRED',
} as const;

/** Without a client, one is made from the environment when it is first needed. */
export function bucketsOn<Role extends string>(
  names: Record<Role, string>,
  client?: S3Client,
): Record<Role, Bucket> {
  const connect = lazy(async () => {
    const sdk = await import('./sdk.js');
    return {
      sdk,
      client:
        client ??
        new sdk.S3Client({
          ...s3Options,
          forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3),
        }),
    };
  });
  const buckets = Object.entries<string>(names).map(([role, name]) => [
    role,
    { name, connect, isFromEnvironment: !client },
  ]);
  return Object.fromEntries(buckets) as Record<Role, Bucket>;
}

export const createStorage = (): Storage =>
  bucketsOn({
    incoming: variable('STOWAGE_INCOMING_BUCKET'),
    files: variable('STOWAGE_FILES_BUCKET'),
  });
