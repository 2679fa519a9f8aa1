import { isDeepStrictEqual } from 'node:util';
import type { FileRecord } from '../../rules/file/record.js';
import type { Quota } from '../../rules/policy/quota.js';
import { recordWrite, tagEntries } from './files.js';
import { historyItem, type HistoryEntry } from './history.js';
import { markWrite } from './journal.js';
import { ownerKey } from './keys.js';
import { usageOf, withinQuota } from './quota.js';
import type { Item, Table, Write } from './table.js';
import { addToShard, type Counts } from './tally.js';

/** A file's new record, with the history entry that says how it came about. */
export interface Version {
  file: FileRecord;
  entry: HistoryEntry;
  /** Further writes that are part of the change. Where one's condition fails, the change is outdated. */
  alongside?: Write[];
}

/** What a version does to its space's counts, and the shard that is to take that. */
export interface Counting {
  difference: Counts;
  shard: number;
  /** Holds the space to a quota, given its shards as they were just read. */
  limit?: { quota: Quota; shards: Item[] };
}

/** `outdated`: the file has changed since it was read. `collided`: worth trying again as it is. */
export type Written = 'stored' | 'outdated' | 'collided';

function indexWrites(before: FileRecord, file: FileRecord): Write[] {
  const [old, current] = [tagEntries(before), tagEntries(file)];
  const changed = current.filter((entry) => !old.some((one) => isDeepStrictEqual(one, entry)));
  const removed = old.filter(({ pk }) => !current.some((entry) => entry.pk === pk));
  const isListed = ({ view }: FileRecord): boolean => view !== 'pending' && view !== 'purged';
  return [
    ...(isListed(before) || isListed(file) ? [markWrite(file, file.updatedAt)] : []),
    ...changed.map((put) => ({ put })),
    ...removed.map(({ pk, sk }) => ({ delete: { pk, sk } })),
    ...(file.exposed && !before.exposed
      ? [{ put: { ...ownerKey(file.id), space: file.space } }]
      : []),
  ];
}

function countWrite({ space }: FileRecord, { difference, shard, limit }: Counting): Write {
  const write = addToShard(space, shard, difference);
  return limit ? withinQuota(write, limit.quota, limit.shards, usageOf(difference)) : write;
}

/** Stores a version with its history entry, index entries and counts, all or nothing. */
export async function writeVersion(
  table: Table,
  before: FileRecord,
  { file, entry, alongside = [] }: Version,
  counting?: Counting,
): Promise<Written> {
  const record = recordWrite(before, file);
  const outcome = await table.transact([
    record,
    { put: historyItem(before, file, entry) },
    ...alongside,
    ...indexWrites(before, file),
    ...(counting ? [countWrite(file, counting)] : []),
  ]);
  if (outcome.status === 'done') return 'stored';
  return outcome.status === 'refused' && [record, ...alongside].includes(outcome.write)
    ? 'outdated'
    : 'collided';
}
