import { randomInt } from 'node:crypto';
import { FORMAT } from './keys.js';
import type { Table, Write } from './table.js';
import { counterKey, countsIn, isDrained, shardKey, type Counts } from './tally.js';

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

/** Moves a full shard's per-value counts to their counter items. Losing a race only puts it off. */
export async function drainShard(table: Table, space: string, shard: number): Promise<void> {
  const item = await table.get(shardKey(space, shard));
  const held = item ? countsIn(item).filter(([name]) => isDrained(name)) : [];
  if (!item || weigh(held) <= DRAIN_ABOVE_BYTES) return;

  const taken = held.slice(0, TRANSACTION_ITEMS - 1);
  const moved = taken.filter(([, amount]) => amount !== 0);
  const outcome = await table.transact([
    {
      update: shardKey(space, shard),
      expression: `ADD drains :one, writes :one REMOVE ${taken.map((_, at) => `#${at}`).join(', ')}`,
      condition: 'writes = :writes',
      names: Object.fromEntries(taken.map(([name], at) => [`#${at}`, name])),
      values: { ':one': 1, ':writes': item.writes },
    },
    ...moved.map(([name, amount]): Write => ({
      update: counterKey(space, name),
      expression: 'SET v = :v, #name = :name ADD n :amount',
      names: { '#name': 'name' },
      values: { ':v': FORMAT, ':name': name, ':amount': amount },
    })),
  ]);
  if (outcome.status !== 'done') return;
  await Promise.all(
    moved
      .filter(([, amount]) => amount < 0)
      .map(([name]) =>
        table.write({
          delete: counterKey(space, name),
          condition: 'n = :zero',
          values: { ':zero': 0 },
        }),
      ),
  );
}
