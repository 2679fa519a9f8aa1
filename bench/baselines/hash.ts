import { createHash, randomUUID } from 'node:crypto';
import { CopyObjectCommand, GetObjectCommand } from '@aws-sdk/client-s3';
import { FILES, INCOMING, s3 } from './aws/s3.js';

/** The floor of validation: a copy inside storage, and a streamed GET into SHA-256. */
export async function handler({ key }: { key: string }): Promise<{ key: string; sha256: string }> {
  const Key = randomUUID();
  await s3.send(new CopyObjectCommand({ Bucket: FILES, Key, CopySource: `${INCOMING}/${key}` }));
  const { Body } = await s3.send(new GetObjectCommand({ Bucket: FILES, Key }));
  const hash = createHash('sha256');
  for await (const chunk of Body as AsyncIterable<Buffer>) hash.update(chunk);
  return { key: Key, sha256: hash.digest('hex') };
}
