import type { PendingFile } from '../../rules/file/record.js';
import { toItem, unchanged } from './files.js';
import type { Table } from './table.js';
import { addToShard, readShards, sumShards } from './tally.js';
import type { Written } from './versions.js';

/**
 * Every reservation is added to this one shard. The others can then only shrink after they were
 * read, so a condition on this one holds the whole space. New files under a quota use shard 0.
 */
export const RESERVING_SHARD = 1;

/**
 * Stores a pending record with what it reserves, or gives `full` where the space's reservations
 * would pass `most`. `before` is the record as it is stored, unless it is new.
 */
export async function writeReservation(
  table: Table,
  before: PendingFile | undefined,
  file: PendingFile,
  most: number,
): Promise<Written | 'full'> {
  const more = (file.reserved ?? 0) - (before?.reserved ?? 0);
  const shards = await readShards(table, file.space);
  const reservedIn = (some: typeof shards): number => sumShards(some).get('reservedBytes') ?? 0;
  if (reservedIn(shards) + more > most) return 'full';

  const elsewhere = reservedIn(shards.filter(({ sk }) => sk !== String(RESERVING_SHARD)));
  const record = {
    put: toItem(file),
    ...(before ? unchanged(before) : { condition: 'attribute_not_exists(pk)' }),
  };
  const count = addToShard(file.space, RESERVING_SHARD, new Map([['reservedBytes', more]]));
  const outcome = await table.transact([
    record,
    {
      ...count,
      condition: 'attribute_not_exists(reservedBytes) OR reservedBytes <= :room',
      values: { ...count.values, ':room': most - more - elsewhere },
    },
  ]);
  if (outcome.status === 'done') return 'stored';
  return outcome.status === 'refused' && outcome.write === record ? 'outdated' : 'collided';
}
