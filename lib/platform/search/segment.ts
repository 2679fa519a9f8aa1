import { inflateSync } from 'node:zlib';
import type { SqlValue } from '@sqlite.org/sqlite-wasm';
import { LRUCache } from 'lru-cache';
import { MiB } from '../../contract/limits.js';
import type { SegmentFacts } from '../catalog/manifest.js';
import { BLOCK, blocksIn, storedBlocks, type Blocks } from './blocks.js';
import { Damaged, decoding, readObject, type Shelf } from './objects.js';
import { loadSqlite, selectValue } from './sqlite.js';

/** One immutable object of an index: an SQLite database, the files' entries, and the head. */
export interface Segment extends SegmentFacts {
  select(sql: string, ...values: SqlValue[]): Promise<SqlValue | undefined>;
  read(offset: number, length: number): Promise<Buffer>;
}

/** Copies of the pages that every lookup passes through, by their numbers. With them, a lookup is one read. */
type Head = Map<number, Buffer>;

/** Up to this size, one read of everything is the quickest. */
const READ_WHOLE = 2 * MiB;
const MOST_AHEAD = (4 * MiB) / BLOCK;
const [SQLITE_CORRUPT, SQLITE_NOTADB] = [11, 26];

const heads = new LRUCache<string, Head>({
  maxSize: 32 * MiB,
  sizeCalculation: (head) => [...head.values()].reduce((sum, page) => sum + page.length, 1),
});

const blocksFrom = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at);

async function readHead(shelf: Shelf, facts: SegmentFacts): Promise<Head> {
  const { name, headAt, bytes, pageSize } = facts;
  const packed = await readObject(shelf, name, [headAt, bytes]);
  const pages = decoding(name, () => inflateSync(packed));
  const head: Head = new Map();
  for (let at = 0; at < pages.length; at += 4 + pageSize)
    head.set(pages.readUInt32BE(at), pages.subarray(at + 4, at + 4 + pageSize));
  heads.set(name, head);
  return head;
}

type Stretch = [first: number, last: number];

/** What to fetch for a missing block. Reading on from an earlier stretch gets four times as much as that. */
function stretchFor(missing: number, earlier: Stretch[]): Stretch {
  const [first, last] =
    earlier.findLast(([first, last]) => missing === last + 1 || missing === first - 1) ?? [];
  if (first === undefined || last === undefined) return [missing, missing + 1];
  const more = Math.min(4 * (last - first + 1), MOST_AHEAD) - 1;
  return missing > last ? [missing, missing + more] : [missing - more, missing];
}

function segmentOn(facts: SegmentFacts, blocks: Blocks, prepare: () => Promise<Head>): Segment {
  const { name, databaseBytes: size, pageSize } = facts;
  let prepared: Promise<Head> | undefined;
  const fetched: Stretch[] = [];

  /**
   * SQLite cannot wait for S3. So a statement that needs a block which is not at hand fails, and is run
   * again once that has come. Meanwhile the statements on other segments go on.
   */
  async function select(sql: string, ...values: SqlValue[]): Promise<SqlValue | undefined> {
    const [sqlite, head] = await Promise.all([loadSqlite(), (prepared ??= prepare())]);
    // The cache may drop these before the statement is through.
    const held = new Map<number, Buffer>();
    let missing: number | undefined;
    function read(offset: number, length: number): Buffer | undefined {
      const page = head.get(Math.floor(offset / pageSize) + 1);
      if (page) return page.subarray(offset % pageSize, (offset % pageSize) + length);
      const number = Math.floor(offset / BLOCK);
      const block = held.get(number) ?? blocks.peek(number);
      if (!block) missing ??= number;
      return block?.subarray(offset % BLOCK, (offset % BLOCK) + length);
    }

    for (; ; missing = undefined) {
      try {
        const value = selectValue(sqlite, { name, size, read }, sql, values);
        if (missing === undefined) return value;
      } catch (error) {
        const code = ((error as { resultCode?: number }).resultCode ?? 0) & 0xff;
        if (missing === undefined)
          throw code === SQLITE_CORRUPT || code === SQLITE_NOTADB
            ? new Damaged(name, error)
            : error;
      }
      const stretch = stretchFor(missing, fetched);
      const wanted = blocksFrom(
        Math.max(0, stretch[0]),
        Math.min(stretch[1], Math.ceil(size / BLOCK) - 1),
      );
      await Promise.all(wanted.map(async (block) => held.set(block, await blocks.load(block))));
      fetched.push(stretch);
    }
  }

  async function read(offset: number, length: number): Promise<Buffer> {
    const wanted = blocksFrom(
      Math.floor(offset / BLOCK),
      Math.floor((offset + length - 1) / BLOCK),
    );
    const loaded = await Promise.all(wanted.map(blocks.load));
    const bytes = loaded.length === 1 && loaded[0] ? loaded[0] : Buffer.concat(loaded);
    return bytes.subarray(offset % BLOCK, (offset % BLOCK) + length);
  }

  return { ...facts, select, read };
}

/** It reads nothing until it is asked something. */
export function openSegment(shelf: Shelf, facts: SegmentFacts): Segment {
  const blocks = storedBlocks(shelf, facts);
  return segmentOn(facts, blocks, async () => {
    if (facts.bytes > READ_WHOLE) return heads.get(facts.name) ?? readHead(shelf, facts);
    await Promise.all(blocksFrom(0, Math.ceil(facts.headAt / BLOCK) - 1).map(blocks.load));
    return new Map<number, Buffer>();
  });
}

export const segmentIn = (bytes: Buffer, facts: SegmentFacts): Segment =>
  segmentOn(facts, blocksIn(bytes), () => Promise.resolve(new Map<number, Buffer>()));
