import type { Action } from '../../contract/file.js';
import { log } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { tagEntries, toItem, unchanged } from '../../platform/catalog/files.js';
import { entryFor, historyItem, type HistoryEntry } from '../../platform/catalog/history.js';
import { ownerKey } from '../../platform/catalog/keys.js';
import { quotaOf, quotaProblem, withinQuota } from '../../platform/catalog/quota.js';
import { drainShard, mayBeFull, withShard } from '../../platform/catalog/shards.js';
import type { Outcome, Write } from '../../platform/catalog/table.js';
import {
  addCounts,
  addToShard,
  countsOf,
  readShards,
  sumShards,
} from '../../platform/catalog/tally.js';
import type { Actor } from '../../rules/access/caller.js';
import { isPublic, type FileRecord } from '../../rules/file/record.js';
import { policyNamed } from '../../rules/settings/settings.js';
import type { Needs } from '../services/services.js';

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
