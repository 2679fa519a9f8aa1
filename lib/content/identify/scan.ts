import { isAscii } from 'node:buffer';
import { createHash } from 'node:crypto';
import { KiB } from '../../contract/limits.js';

export interface Scanned {
  size: number;
  sha256: string;
  /** The first bytes, or all of them where they fit. */
  head: Buffer;
  /** The last bytes, where they were asked for. */
  tail: Buffer;
  /** The first words that are not ASCII, from anywhere in the file. They tell a text's charset. */
  beyondAscii: Buffer;
}

/** How much of a text's start decides its type. */
export const TEXT_SAMPLE_BYTES = 64 * KiB;
const SAMPLE_BYTES = 16 * KiB;
/** How many ASCII letters before a word's first other byte are kept with it. */
const LEAD_IN = 16;

/** No charset that we know has a byte below `0` inside a character, so a word can be cut there. */
const endsWord = (byte: number | undefined): boolean => byte === undefined || byte < 0x30;

function createWordSample(): { add(chunk: Buffer): void; bytes(): Buffer } {
  const sample = Buffer.allocUnsafe(SAMPLE_BYTES + LEAD_IN + 1);
  let length = 0;
  let isInWord = false;
  return {
    add(chunk) {
      if (length >= SAMPLE_BYTES || (!isInWord && isAscii(chunk))) return;
      for (let at = 0; at < chunk.length && length < SAMPLE_BYTES; at++) {
        const byte = chunk[at] ?? 0;
        if (!isInWord && byte < 0x80) continue;
        let start = at;
        while (!isInWord && at - start < LEAD_IN && !endsWord(chunk[start - 1])) start--;
        while (start < at) sample[length++] = chunk[start++] ?? 0;
        isInWord = !endsWord(byte);
        sample[length++] = isInWord ? byte : 0x20;
      }
    },
    bytes: () => Buffer.from(sample.subarray(0, length)),
  };
}

/** One pass over a stream, keeping no more than its first `keep` bytes, and those from `tailFrom` on. */
export async function scan(
  stream: AsyncIterable<Buffer> | Iterable<Buffer>,
  keep: number,
  tailFrom = Infinity,
): Promise<Scanned> {
  const hash = createHash('sha256');
  const [head, tail]: [Buffer[], Buffer[]] = [[], []];
  const words = createWordSample();
  let size = 0;
  for await (const chunk of stream) {
    hash.update(chunk);
    words.add(chunk);
    if (size < keep) head.push(chunk.subarray(0, keep - size));
    if (size + chunk.length > tailFrom) tail.push(chunk.subarray(Math.max(0, tailFrom - size)));
    size += chunk.length;
  }
  return {
    size,
    sha256: hash.digest('hex'),
    head: Buffer.concat(head),
    tail: Buffer.concat(tail),
    beyondAscii: words.bytes(),
  };
}
