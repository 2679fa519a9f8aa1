import { LRUCache } from 'lru-cache';
import { KiB, MiB } from '../../contract/limits.js';
import type { SegmentFacts } from '../catalog/manifest.js';
import { readObject, type Shelf } from './objects.js';

export const BLOCK = 64 * KiB;

/** A segment's bytes, a block at a time. */
export interface Blocks {
  /** Undefined unless it is at hand. */
  peek(block: number): Buffer | undefined;
  load(block: number): Promise<Buffer>;
}

/** A segment never changes, so what was read of it stays true. */
const cache = new LRUCache<string, Buffer>({ max: (96 * MiB) / BLOCK });

// S3 sends a mebibyte in about the time that it takes to start answering. Stored entries are wanted a
// page at a time and far apart, so less is read between those, unless there would be too many requests.
const WIDE_GAP = MiB / BLOCK;
const NARROW_GAP = 2;
const MANY_REQUESTS = 32;
const MOST_AT_ONCE = (8 * MiB) / BLOCK;

/** Joins the blocks that lie close together into stretches, each its first and its last. */
function stretchesOf(blocks: number[], { databaseBytes }: SegmentFacts): [number, number][] {
  const sorted = blocks.toSorted((a, b) => a - b);
  const gaps = sorted.slice(1).map((block, at) => block - (sorted[at] ?? 0));
  const enough = gaps.sort((a, b) => b - a)[MANY_REQUESTS - 1] ?? 0;
  const inEntries = Math.min(Math.max(NARROW_GAP, enough), WIDE_GAP);

  const stretches: [number, number][] = [];
  for (const block of sorted) {
    const last = stretches.at(-1);
    const gap = block * BLOCK < databaseBytes ? WIDE_GAP : inEntries;
    if (last && block - last[1] <= gap && block - last[0] < MOST_AT_ONCE) last[1] = block;
    else stretches.push([block, block]);
  }
  return stretches;
}

type Stretch = Promise<Map<number, Buffer>>;

/** The blocks that are asked for in one turn of the event loop are fetched together. */
export function storedBlocks(shelf: Shelf, facts: SegmentFacts): Blocks {
  const keyOf = (block: number): string => `${facts.name} ${block}`;
  const wanted = new Map<number, (stretch: Stretch) => void>();
  const underWay = new Map<number, Stretch>();

  async function fetchStretch(first: number, last: number): Stretch {
    const end = Math.min((last + 1) * BLOCK, facts.bytes);
    const bytes = await readObject(shelf, facts.name, [first * BLOCK, end]);
    const blocks = new Map<number, Buffer>();
    for (let block = first; block <= last; block++) {
      // A copy, or one cached block would keep its whole stretch in memory.
      const copy = Buffer.from(blocksIn(bytes).peek(block - first) ?? []);
      blocks.set(block, copy);
      cache.set(keyOf(block), copy);
      underWay.delete(block);
    }
    return blocks;
  }

  function fetchWanted(): void {
    for (const [first, last] of stretchesOf([...wanted.keys()], facts)) {
      const stretch = fetchStretch(first, last);
      for (let block = first; block <= last; block++) {
        wanted.get(block)?.(stretch);
        underWay.set(block, stretch);
      }
    }
    wanted.clear();
  }

  function want(block: number): Stretch {
    if (wanted.size === 0) setImmediate(fetchWanted);
    const stretch: Stretch = new Promise((resolve) => wanted.set(block, resolve));
    underWay.set(block, stretch);
    return stretch;
  }

  return {
    peek: (block) => cache.get(keyOf(block)),
    load: async (block) =>
      cache.get(keyOf(block)) ??
      (await (underWay.get(block) ?? want(block))).get(block) ??
      Buffer.alloc(0),
  };
}

export function blocksIn(bytes: Buffer): Blocks {
  const peek = (block: number): Buffer => bytes.subarray(block * BLOCK, (block + 1) * BLOCK);
  return { peek, load: (block) => Promise.resolve(peek(block)) };
}
