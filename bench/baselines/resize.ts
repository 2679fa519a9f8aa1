import { GetObjectCommand } from '@aws-sdk/client-s3';
import decode from 'heic-decode';
import sharp, { type Sharp } from 'sharp';
import { FILES, s3 } from './aws.js';

async function open(buffer: Uint8Array, heic: boolean): Promise<Sharp> {
  if (!heic) return sharp(buffer);
  const { width, height, data } = await decode({ buffer });
  return sharp(data, { raw: { width, height, channels: 4 } });
}

/** The usual recipe for a rendition. It stores nothing. */
export async function handler({
  key,
  heic,
  width,
}: {
  key: string;
  heic: boolean;
  width: number;
}): Promise<Buffer> {
  const { Body } = await s3().send(new GetObjectCommand({ Bucket: FILES, Key: key }));
  return (await open((await Body?.transformToByteArray()) ?? new Uint8Array(), heic))
    .rotate()
    .resize(width)
    .webp()
    .toBuffer();
}
