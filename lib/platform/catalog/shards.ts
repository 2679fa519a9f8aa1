import { randomInt } from 'node:crypto';
import { FORMAT } from './keys.js';
import type { Item, Table, Write } from './table.js';
import {
  addCounts,
  counterEntries,
  counterKey,
  countsIn,
  isDrained,
  readShards,
  shardKey,
  sumShards,
  type Counts,
} from './tally.js';

const SHARDS = 8;
const DRAIN_ABOVE_BYTES = 700;
const TRANSACTION_ITEMS = 100;

const busy = new Map<string, Promise<unknown>>();

/**
 * Runs `work` with a shard that no other transaction of this process is using. A quiet space keeps
 * to one shard, which makes it cheap to read; after a conflict with another process, any will do.
 */
export async function withShard<T>(
  space: string,
  choice: number | 'lowest' | 'random',
  work: (shard: number) => Promise<T>,
): Promise<T> {
  const start = choice === 'random' ? randomInt(SHARDS) : choice === 'lowest' ? 0 : choice;
  const shards = Array.from(
    { length: typeof choice === 'number' ? 1 : SHARDS },
    (_, step) => (start + step) % SHARDS,
  );
  for (;;) {
    const free = shards.find((shard) => !busy.has(space + shard));
    if (free === undefined) {
      await Promise.race(shards.flatMap((shard) => busy.get(space + shard) ?? []));
      continue;
    }
    const running = work(free).finally(() => busy.delete(space + free));
    busy.set(
      space + free,
      running.catch(() => undefined),
    );
    return running;
  }
}

const weigh = (counts: Iterable<[string, number]>): number =>
  [...counts].reduce(
    (bytes, [name]) => bytes + (isDrained(name) ? Buffer.byteLength(name) + 3 : 0),
    0,
  );

/**
 * Whether to read a shard to see if it needs draining. A transaction does not tell the size of what it
 * wrote, and a read each time would be dear, so this is true about once for every 150 bytes added.
 */
export const mayBeFull = (added: Counts): boolean => randomInt(150) < weigh(added);

/** Takes counts out of a shard, on condition that nothing has been added to it since it was read. */
const removalFrom = ({ pk, sk, writes }: Item, names: string[]): Write => ({
  update: { pk, sk },
  expression: `ADD drains :one, writes :one REMOVE ${names.map((_, at) => `#${at}`).join(', ')}`,
  condition: 'writes = :writes',
  names: Object.fromEntries(names.map((name, at) => [`#${at}`, name])),
  values: { ':one': 1, ':writes': writes },
});

const deletionOf = ({ pk, sk, n }: Item): Write => ({
  delete: { pk, sk },
  condition: 'n = :n',
  values: { ':n': n },
});

/** Moves a full shard's per-value counts to their counter items. Losing a race only puts it off. */
export async function drainShard(table: Table, space: string, shard: number): Promise<void> {
  const item = await table.get(shardKey(space, shard));
  const held = item ? countsIn(item).filter(([name]) => isDrained(name)) : [];
  if (!item || weigh(held) <= DRAIN_ABOVE_BYTES) return;

  const taken = held.slice(0, TRANSACTION_ITEMS - 1);
  const moved = taken.filter(([, amount]) => amount !== 0);
  const outcome = await table.transact([
    removalFrom(
      item,
      taken.map(([name]) => name),
    ),
    ...moved.map(([name, amount]): Write => ({
      update: counterKey(space, name),
      expression: 'SET v = :v, #name = :name ADD n :amount',
      names: { '#name': 'name' },
      values: { ':v': FORMAT, ':name': name, ':amount': amount },
    })),
  ]);
  if (outcome.status !== 'done') return;
  const counters = await table.getMany(moved.map(([name]) => counterKey(space, name)));
  const empty = counters.filter(({ n }) => n === 0);
  await Promise.all(empty.map((counter) => table.write(deletionOf(counter))));
}

/**
 * Removes the counts that have come to nothing, since their names are the tags and folders of files that are
 * gone. False where a change of the space came in between, after which this is worth doing again.
 */
export async function dropEmptyCounts(table: Table, space: string): Promise<boolean> {
  const shards = await readShards(table, space);
  // With one shard, a count can only have come to nothing if that shard has taken something off it.
  const candidates = shards
    .flatMap(countsIn)
    .filter(([name, amount]) => isDrained(name) && (amount <= 0 || shards.length > 1));
  const names = [...new Set(candidates.map(([name]) => name))];
  const counters = await table.getMany(names.map((name) => counterKey(space, name)));
  const totals = addCounts(sumShards(shards), counterEntries(counters));
  const empty = names.filter((name) => !totals.has(name));
  const taken = empty.slice(0, TRANSACTION_ITEMS - SHARDS);
  if (taken.length === 0) return true;

  const { status } = await table.transact([
    ...shards.flatMap((shard) => {
      const held = taken.filter((name) => name in shard);
      return held.length > 0 ? [removalFrom(shard, held)] : [];
    }),
    ...counters.filter(({ name }) => taken.includes(String(name))).map(deletionOf),
  ]);
  return status === 'done' && taken.length === empty.length;
}
