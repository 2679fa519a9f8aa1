import { GetObjectCommand } from '@aws-sdk/client-s3';
import decode from 'heic-decode';
import sharp from 'sharp';
import { FILES, s3 } from './aws/s3.js';

/** The usual recipe for a rendition of a HEIC, which ipx cannot read. It stores nothing. */
export async function handler({ key, width }: { key: string; width: number }): Promise<Buffer> {
  const { Body } = await s3.send(new GetObjectCommand({ Bucket: FILES, Key: key }));
  const { data, ...size } = await decode({
    buffer: (await Body?.transformToByteArray()) ?? new Uint8Array(),
  });
  return sharp(data, { raw: { ...size, channels: 4 } })
    .resize(width)
    .webp()
    .toBuffer();
}
