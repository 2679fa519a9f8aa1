import { digest } from '../../rules/file/ids.js';
import { isStored, type FileRecord } from '../../rules/file/record.js';
import { keptBytesOf } from '../../rules/file/revisions.js';
import { fold } from '../../rules/filter/fold.js';
import { familyOf } from '../../rules/media-types/family.js';
import { backOff } from '../aws/waiting.js';
import { FORMAT, partitions, type Key } from './keys.js';
import { sortable } from './planning/order.js';
import {
  allItems,
  partition,
  type Item,
  type Meter,
  type Range,
  type Table,
  type Write,
} from './table.js';

/**
 * A space's counts. A change adds all its differences to one of a few shard items, inside its own
 * transaction. A shard that outgrows one write unit is drained into one counter item per value.
 * A count is therefore its counter item plus what the shards still hold.
 */
export type Counts = Map<string, number>;

const PREFIXES = { type: 'y:', family: 'm:', tag: 'g:', folder: 'f:' };
export type Counted = keyof typeof PREFIXES;

export const counterName = (by: Counted, value: string): string => PREFIXES[by] + value;

/** The type, tag or folder that a counter's name stands for. */
export const valueIn = (name: string): string => name.slice(2);

/** These stay in the shards. The other counts are named by `counterName`, and drained. */
const TOTALS = ['ready', 'trash', 'rejected', 'readyBytes', 'keptBytes', 'kept', 'reservedBytes'];
export const isDrained = (name: string): boolean => name[1] === ':';

export function addCounts(into: Counts, more: Iterable<[string, number]>, sign = 1): Counts {
  for (const [name, amount] of more) {
    const sum = (into.get(name) ?? 0) + sign * amount;
    if (sum === 0) into.delete(name);
    else into.set(name, sum);
  }
  return into;
}

/** What one file adds to its space's counts. */
export function countsOf(file: FileRecord): Counts {
  if (file.view === 'pending') return addCounts(new Map(), [['reservedBytes', file.reserved ?? 0]]);
  if (!isStored(file)) return new Map(file.view === 'rejected' ? [['rejected', 1]] : []);
  const counts = addCounts(new Map(), [
    [file.view, 1],
    ['kept', 1],
    ['keptBytes', keptBytesOf(file)],
  ]);
  if (file.view === 'trash') return counts;
  addCounts(counts, [['readyBytes', file.size]]);
  counts.set(counterName('type', file.type), 1);
  counts.set(counterName('family', familyOf(file.type)), 1);
  counts.set(counterName('folder', file.folder), 1);
  for (const tag of file.tags) counts.set(counterName('tag', tag), 1);
  return counts;
}

/** Sorts as folders are listed, and keeps a folder's descendants right after it. */
export const folderOrder = (folder: string): string =>
  PREFIXES.folder +
  folder
    .split('/')
    .map((step) => sortable(`${fold(step)}\u0001${step}\u0002`))
    .join('');

/** A sort key holds 1,024 bytes, and a character of `sortable` text takes up to two. */
export const COUNTER_KEY_LENGTH = 480;

export function counterKey(space: string, name: string): Key {
  const whole = name.startsWith(PREFIXES.folder) ? folderOrder(valueIn(name)) : sortable(name);
  const cut = whole.length > COUNTER_KEY_LENGTH;
  return {
    pk: partitions.counters(space),
    sk: cut ? whole.slice(0, COUNTER_KEY_LENGTH) + digest(name, 16) : whole,
  };
}

const counterKeys = (space: string, names: string[]): Key[] =>
  [...new Set(names)].map((name) => counterKey(space, name));

export const shardKey = (space: string, shard: number): Key => ({
  pk: partitions.shards(space),
  sk: String(shard),
});

export function addToShard(space: string, shard: number, difference: Counts): Write {
  const entries = [...difference];
  return {
    update: shardKey(space, shard),
    expression: `SET v = :v ADD writes :one, ${entries.map((_, at) => `#${at} :${at}`).join(', ')}`,
    names: Object.fromEntries(entries.map(([name], at) => [`#${at}`, name])),
    values: {
      ':v': FORMAT,
      ':one': 1,
      ...Object.fromEntries(entries.map(([, amount], at) => [`:${at}`, amount])),
    },
  };
}

export const countsIn = (shard: Item): [string, number][] =>
  Object.entries(shard)
    .filter(([name]) => isDrained(name) || TOTALS.includes(name))
    .map(([name, amount]) => [name, Number(amount)]);

export const readShards = (table: Table, space: string, meter?: Meter): Promise<Item[]> =>
  allItems(table, partition(partitions.shards(space)), meter);

export const sumShards = (shards: Item[]): Counts => addCounts(new Map(), shards.flatMap(countsIn));

export const countersOf = (space: string, by?: Counted): Range =>
  partition(partitions.counters(space), by && PREFIXES[by]);

/** The values of one sort of counter that any file has. */
export const valuesOf = (counts: Counts, by: Counted): { value: string; count: number }[] =>
  [...counts]
    .filter(([name, count]) => name.startsWith(counterName(by, '')) && count > 0)
    .map(([name, count]) => ({ value: valueIn(name), count }));

export const counterEntries = (items: Item[]): [string, number][] =>
  items.map((item) => [String(item.name), Number(item.n)]);

/** Runs `read` against the shards' counts, again if a drain moved counts under it meanwhile. */
export async function withShards<T>(
  table: Table,
  space: string,
  meter: Meter | undefined,
  read: (undrained: Counts) => Promise<T>,
): Promise<T> {
  const drains = (shards: Item[]): number =>
    shards.reduce((sum, shard) => sum + Number(shard.drains ?? 0), 0);
  let before = await readShards(table, space, meter);
  for (let attempt = 1; ; attempt++) {
    const result = await read(sumShards(before));
    const after = await readShards(table, space, meter);
    // A very busy space may drain during every read. Counts that are slightly off are then better than an error.
    if (drains(after) === drains(before) || attempt === 6) return result;
    before = after;
    if (attempt > 2) await backOff(attempt);
  }
}

/** The totals, and the counts of the given names. */
export async function readCounts(
  table: Table,
  space: string,
  names: string[],
  meter?: Meter,
): Promise<Counts> {
  if (names.length === 0) return sumShards(await readShards(table, space, meter));
  const keys = counterKeys(space, names);
  return withShards(table, space, meter, async (counts) =>
    addCounts(counts, counterEntries(await table.getMany(keys, meter))),
  );
}

/** The same in one round trip, for choosing a way to read. A drain at that very moment puts the named counts off. */
export async function estimateCounts(
  table: Table,
  space: string,
  names: string[],
  meter: Meter,
): Promise<Counts> {
  const keys = counterKeys(space, names);
  const [shards, counters] = await Promise.all([
    readShards(table, space, meter),
    table.getMany(keys, meter),
  ]);
  return addCounts(sumShards(shards), counterEntries(counters));
}
