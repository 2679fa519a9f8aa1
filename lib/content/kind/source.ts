import { KiB, MiB } from '../../contract/limits.js';

/** Random access to an object, for formats that keep their table of contents at the end. */
export interface Source {
  size: number;
  read(position: number, length: number): Promise<Buffer>;
  /** For a parser that cannot wait. It blocks the process. */
  readNow(position: number, length: number): Buffer;
  whole(): Promise<Buffer>;
  /** A storage fault that was met, which a parser may have taken for a broken file. */
  fault?: unknown;
}

/** The first and the last byte. */
export type Range = [number, number];

export class TooMuchReading extends Error {}

const BLOCK = 256 * KiB;
const KEPT_BLOCKS = (64 * MiB) / BLOCK;
/** Waiting for storage does not count as the inspector's time, so it has limits of its own. */
const [MOST_FETCHES, MOST_BYTES] = [512, 512 * MiB];

/** Reads from `head`, the first bytes, where it can. Past the limits of fetching, a read throws. */
export function createSource(
  head: Buffer,
  size: number,
  fetch: (range?: Range) => Promise<Buffer>,
  fetchNow?: (range: Range) => Buffer,
): Source {
  const blocks = new Map<number, Buffer>();
  let [fetches, fetchedBytes] = [0, 0];

  /** The bytes if they are at hand, or else the whole blocks that hold them. */
  function find(position: number, length: number): Buffer | Range {
    const end = Math.min(position + length, size);
    if (end <= head.length || position >= end) return head.subarray(position, end);
    const [first, last] = [Math.floor(position / BLOCK), Math.floor((end - 1) / BLOCK)];
    const pieces: Buffer[] = [];
    for (let index = first, block; index <= last && (block = blocks.get(index)); index++)
      pieces.push(block.subarray(Math.max(0, position - index * BLOCK), end - index * BLOCK));
    if (pieces.length > last - first) return (first === last && pieces[0]) || Buffer.concat(pieces);

    const range: Range = [first * BLOCK, Math.min((last + 1) * BLOCK, size) - 1];
    fetchedBytes += range[1] - range[0] + 1;
    if (++fetches > MOST_FETCHES || fetchedBytes > MOST_BYTES)
      throw new TooMuchReading('it needs more reading than its facts are worth');
    return range;
  }

  function keep([start]: Range, fetched: Buffer, position: number, length: number): Buffer {
    for (let at = 0; at < fetched.length; at += BLOCK)
      blocks.set((start + at) / BLOCK, fetched.subarray(at, at + BLOCK));
    for (const oldest of blocks.keys()) {
      if (blocks.size <= KEPT_BLOCKS) break;
      blocks.delete(oldest);
    }
    return fetched.subarray(position - start, position - start + length);
  }

  const source: Source = {
    size,
    whole: async () => (head.length === size ? head : fetch()),
    async read(position, length) {
      const found = find(position, length);
      if (!Array.isArray(found)) return found;
      const fetched = await fetch(found).catch((error: unknown) => {
        source.fault = error;
        throw error;
      });
      return keep(found, fetched, position, length);
    },
    readNow(position, length) {
      const found = find(position, length);
      if (!Array.isArray(found)) return found;
      if (!fetchNow) throw new Error('This source cannot be read without waiting.');
      return keep(found, fetchNow(found), position, length);
    },
  };
  return source;
}
