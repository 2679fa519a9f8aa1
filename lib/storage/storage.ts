import { S3Client } from '@aws-sdk/client-s3';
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

export function createStorage(
  client: () => S3Client = lazy(
    () => new S3Client({ ...s3Options, forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3) }),
  ),
  names: Record<keyof Storage, string> = {
    incoming: variable('STOWAGE_INCOMING_BUCKET'),
    files: variable('STOWAGE_FILES_BUCKET'),
  },
): Storage {
  return { incoming: { name: names.incoming, client }, files: { name: names.files, client } };
}
