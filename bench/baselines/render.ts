import { GetObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import sharp from 'sharp';
import { FILES, s3 } from './aws/s3.js';
import { handler as redirect } from './download.js';

/** A `GetItem`, a resize from S3 to S3, and a signature. */
export async function handler(event: { space: string; id: string; key: string }): Promise<object> {
  const result = await redirect(event);
  const { Body } = await s3.send(new GetObjectCommand({ Bucket: FILES, Key: event.key }));
  const output = await sharp(await Body?.transformToByteArray())
    .resize(100)
    .webp()
    .toBuffer();
  await s3.send(new PutObjectCommand({ Bucket: FILES, Key: 'bare', Body: output }));
  return result;
}
