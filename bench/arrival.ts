import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { MiB } from '../lib/contract/limits.js';
import { Problem } from '../lib/contract/problem.js';
import { arrivalOf } from '../lib/features/uploads/arrival.js';
import { startUploads } from '../lib/features/uploads/start.js';
import { incomingKey } from '../lib/platform/storage/keys.js';
import type { LiveFile } from '../lib/rules/file/record.js';
import { queueEvent, type Bench } from './stack.js';

const NOISE = randomBytes(MiB);

/** A pending file whose bytes have arrived, and the event that `validate` would get. A number is that many MiB of `block`. */
export async function arrive(
  bench: Bench,
  name: string,
  content: Buffer | number,
  block: Buffer = NOISE,
): Promise<{ file: LiveFile; key: string; event: object }> {
  const size = typeof content === 'number' ? content * MiB : content.length;
  const [file] = await startUploads(bench.services, bench.caller('bench'), {
    mode: 'put',
    files: [{ name, size }],
  });
  if (!file || file instanceof Problem) throw new Error(file?.message);
  const key = incomingKey(file);
  const Body =
    typeof content === 'number' ? Readable.from(Array<Buffer>(content).fill(block)) : content;
  await bench.s3.send(
    new PutObjectCommand({
      Bucket: bench.services.storage.incoming.name,
      Key: key,
      Body,
      ContentLength: size,
    }),
  );
  return { file, key, event: queueEvent({ ...arrivalOf(key, Date.now()), inTurn: true }) };
}
