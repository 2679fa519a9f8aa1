import { choreOf, DUE_SHARDS, partitions, type Chore } from './keys.js';
import { everyItem, type Table } from './table.js';

export interface DueItem {
  chore: Chore;
  space: string;
  id: string;
}

/** Everything that asked to be looked at by now, taking from each shard in turn. */
export async function* dueItems(table: Table, now: number): AsyncGenerator<DueItem> {
  let shards = Array.from({ length: DUE_SHARDS }, (_, shard) =>
    everyItem(table, {
      index: 'due',
      where: 'kd = :kd AND due <= :now',
      values: { ':kd': partitions.due(shard), ':now': now },
      limit: 200,
    }),
  );
  while (shards.length > 0) {
    const steps = await Promise.all(shards.map((shard) => shard.next()));
    shards = shards.filter((_, at) => !steps[at]?.done);
    for (const step of steps) if (!step.done) yield { ...choreOf(step.value), id: step.value.sk };
  }
}

/** Where a long job of the sweeper's left off. */
export async function readBookmark(
  table: Table,
  name: string,
): Promise<{ after?: string; at: number }> {
  const item = await table.get({ pk: partitions.system, sk: name });
  return {
    after: typeof item?.after === 'string' ? item.after : undefined,
    at: Number(item?.at ?? 0),
  };
}

export async function writeBookmark(
  table: Table,
  name: string,
  after: string | undefined,
  at: number,
): Promise<void> {
  await table.write({ put: { pk: partitions.system, sk: name, after, at } });
}
