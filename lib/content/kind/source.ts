import { KiB } from '../../contract/limits.js';

/** Random access to an object, for formats that keep their table of contents at the end. */
export interface Source {
  size: number;
  read(position: number, length: number): Promise<Buffer>;
  whole(): Promise<Buffer>;
  /** A storage fault that was met, which a parser may have taken for a broken file. */
  fault?: unknown;
}

export class TooMuchReading extends Error {}

const BLOCK = 256 * KiB;
const MOST_BLOCKS = 256;

/** Reads from `head`, the first bytes, where it can. Past a fixed number of fetched blocks, `read` throws. */
export function createSource(
  head: Buffer,
  size: number,
  fetch: (range?: [number, number]) => Promise<Buffer>,
): Source {
  const blocks = new Map<number, Buffer>();

  async function block(index: number): Promise<Buffer> {
    if (!blocks.has(index) && blocks.size < MOST_BLOCKS) {
      const fetched = await fetch([index * BLOCK, Math.min((index + 1) * BLOCK, size) - 1]).catch(
        (error: unknown) => {
          source.fault = error;
          throw error;
        },
      );
      blocks.set(index, fetched);
    }
    const found = blocks.get(index);
    if (!found)
      throw new TooMuchReading('The file needs more reading than identifying it is worth.');
    return found;
  }

  const source: Source = {
    size,
    whole: async () => (head.length === size ? head : fetch()),
    async read(position, length) {
      const end = Math.min(position + length, size);
      if (end <= head.length || position >= end) return head.subarray(position, end);
      const pieces: Buffer[] = [];
      for (let index = Math.floor(position / BLOCK); index * BLOCK < end; index++) {
        pieces.push(
          (await block(index)).subarray(Math.max(0, position - index * BLOCK), end - index * BLOCK),
        );
      }
      return Buffer.concat(pieces);
    },
  };
  return source;
}
