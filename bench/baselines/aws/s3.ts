import { S3Client } from '@aws-sdk/client-s3';

export const { STOWAGE_FILES_BUCKET: FILES, STOWAGE_INCOMING_BUCKET: INCOMING } = process.env;

export const s3 = new S3Client({
  forcePathStyle: true,
  requestChecksumCalculation: 'WHEN_REQUIRED',
  responseChecksumValidation: 'WHEN_REQUIRED',
});
