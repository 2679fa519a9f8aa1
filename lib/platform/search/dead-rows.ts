import { deflateSync, inflateSync } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { MiB } from '../../contract/limits.js';
import { put } from '../storage/bucket.js';
import { indexKey } from '../storage/keys.js';
import { decoding, readObject, type Shelf } from './objects.js';
import { packRows, unpackRows } from './rows.js';

/** By segment: the rows, ascending, of files that have since been changed or purged. */
export type DeadRows = Map<string, number[]>;

const cache = new LRUCache<string, DeadRows>({
  maxSize: 16 * MiB,
  sizeCalculation: (dead) => [...dead.values()].reduce((sum, rows) => sum + 8 * rows.length, 100),
});

export async function readDeadRows(shelf: Shelf, name: string | undefined): Promise<DeadRows> {
  if (name === undefined) return new Map();
  const cached = cache.get(name);
  if (cached) return cached;
  const bytes = await readObject(shelf, name);
  const lists = decoding(
    name,
    () => JSON.parse(String(inflateSync(bytes))) as [string, number[]][],
  );
  const dead = new Map(lists.map(([segment, packed]) => [segment, unpackRows(packed)]));
  cache.set(name, dead);
  return dead;
}

export function writeDeadRows(
  { bucket, space }: Shelf,
  name: string,
  dead: DeadRows,
): Promise<void> {
  const lists = [...dead].map(([segment, rows]) => [segment, packRows(rows)]);
  return put(bucket, indexKey(space, name), deflateSync(JSON.stringify(lists)));
}
