import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { KiB } from '../../contract/limits.js';

export interface Scanned {
  size: number;
  sha256: string;
  /** The first bytes, or all of them where they fit. */
  head: Buffer;
  /** Bytes from around the first place that is not UTF-8, if there is one. */
  notUtf8?: Buffer;
}

/** How much of a text's start decides its type. */
export const TEXT_SAMPLE_BYTES = 64 * KiB;
const SAMPLE_BYTES = 16 * KiB;

/** Where the last character starts, if the chunk may end before it does. */
function lastBoundary(chunk: Buffer): number {
  for (let at = chunk.length - 1; at >= Math.max(0, chunk.length - 3); at--) {
    if ((chunk[at] ?? 0) >= 0xc0) return at;
    if ((chunk[at] ?? 0) < 0x80) break;
  }
  return chunk.length;
}

/** One pass over a stream, keeping no more than its first `keep` bytes. */
export async function scan(
  stream: AsyncIterable<Buffer> | Iterable<Buffer>,
  keep: number,
): Promise<Scanned> {
  const hash = createHash('sha256');
  const head: Buffer[] = [];
  let size = 0;
  let unchecked: Buffer = Buffer.alloc(0);
  let notUtf8: Buffer | undefined;

  for await (const chunk of stream) {
    hash.update(chunk);
    if (size < keep) head.push(chunk.subarray(0, keep - size));
    size += chunk.length;
    if (notUtf8) {
      if (notUtf8.length < SAMPLE_BYTES)
        notUtf8 = Buffer.concat([notUtf8, chunk.subarray(0, SAMPLE_BYTES)]);
      continue;
    }
    const joined = unchecked.length > 0 ? Buffer.concat([unchecked, chunk]) : chunk;
    const boundary = lastBoundary(joined);
    unchecked = joined.subarray(boundary);
    if (isUtf8(joined.subarray(0, boundary))) continue;
    const start = Math.max(0, joined.findIndex((byte) => byte > 0x7f) - 256);
    notUtf8 = joined.subarray(start, start + SAMPLE_BYTES);
  }
  if (!notUtf8 && !isUtf8(unchecked)) notUtf8 = unchecked;
  return { size, sha256: hash.digest('hex'), head: Buffer.concat(head), notUtf8 };
}
