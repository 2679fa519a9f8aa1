import type { Actor } from '../auth/caller.js';
import { log } from '../aws/log.js';
import { backOff } from '../aws/waiting.js';
import type { Action } from '../contract/file.js';
import type { Needs } from '../services.js';
import { policyNamed } from '../settings/settings.js';
import { tagEntries, toItem, unchanged } from './files.js';
import { entryFor, historyItem, type HistoryEntry } from './history.js';
import { ownerKey } from './keys.js';
import { quotaOf, quotaProblem, withinQuota } from './quota.js';
import { isPublic, type FileRecord } from './record.js';
import { drainShard, mayBeFull, withShard } from './shards.js';
import type { Outcome, Write } from './table.js';
import { addCounts, addToShard, countsOf, readShards, sumShards } from './tally.js';

export interface Committed {
  file: FileRecord;
  entry: HistoryEntry;
}

const ATTEMPTS = 30;

function writesFor(
  before: FileRecord,
  { file, entry }: Committed,
): [record: Write, ...others: Write[]] {
  const [old, current] = [tagEntries(before), tagEntries(file)];
  const added = current.filter(({ pk }) => !old.some((entry) => entry.pk === pk));
  const removed = old.filter(({ pk }) => !current.some((entry) => entry.pk === pk));
  return [
    { put: toItem(file), ...unchanged(before) },
    { put: historyItem(file, entry) },
    ...added.map((put) => ({ put })),
    ...removed.map(({ pk, sk }) => ({ delete: { pk, sk } })),
    ...(file.exposed && !before.exposed
      ? [{ put: { ...ownerKey(file.id), space: file.space } }]
      : []),
  ];
}

/**
 * Stores a file's next version with its index entries, history and counts, all or nothing, and
 * leaves it due for the sweeper until its follow-up is done. Undefined where another change came first.
 */
export async function commit(
  services: Needs,
  before: FileRecord,
  next: FileRecord,
  action: Action,
  actor: Actor,
): Promise<Committed | undefined> {
  const { table, settings } = services;
  const now = services.now();
  const file: FileRecord = {
    ...next,
    version: before.version + 1,
    updatedAt: Math.max(now, before.updatedAt + 1),
    due: Math.min(before.due ?? Infinity, now + services.grace),
    exposed: isPublic(next) || before.exposed,
  };
  const committed = { file, entry: entryFor(before, file, action, actor) };
  const writes = writesFor(before, committed);
  const difference = addCounts(countsOf(file), countsOf(before), -1);

  const quota = action === 'ready' ? quotaOf(settings) : undefined;

  async function counted(shard: number): Promise<Outcome> {
    let tally = addToShard(file.space, shard, difference);
    if (quota) {
      const shards = await readShards(table, file.space);
      const problem = quotaProblem(
        quota,
        sumShards(shards),
        file,
        policyNamed(settings, file.policy),
      );
      if (problem) throw problem;
      tally = withinQuota(tally, quota, shards, file.size);
    }
    const outcome = await table.transact([...writes, tally]);
    if (outcome.status === 'done' && mayBeFull(difference)) {
      await drainShard(table, file.space, shard).catch((error: unknown) =>
        log.warn('a drain was put off', { error }),
      );
    }
    return outcome;
  }

  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const choice = quota ? 'first' : attempt === 1 ? 'lowest' : 'random';
    const outcome = await (difference.size > 0
      ? withShard(file.space, choice, counted)
      : table.transact(writes));
    if (outcome.status === 'done') return committed;
    if (outcome.status === 'refused' && outcome.write === writes[0]) return undefined;
    await backOff(attempt);
  }
  throw new Error(`A change met ${ATTEMPTS} transaction conflicts in a row.`);
}
