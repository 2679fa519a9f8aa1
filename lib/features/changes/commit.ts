import type { Action } from '../../contract/file.js';
import { log } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { entryFor } from '../../platform/catalog/history.js';
import { QUOTA_SHARD, usageOf } from '../../platform/catalog/quota.js';
import { drainShard, mayBeFull, withShard } from '../../platform/catalog/shards.js';
import { addCounts, countsOf, readShards, sumShards } from '../../platform/catalog/tally.js';
import {
  writeVersion,
  type Counting,
  type Version,
  type Written,
} from '../../platform/catalog/versions.js';
import type { Actor } from '../../rules/access/caller.js';
import { isPublic, type FileRecord } from '../../rules/file/record.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { quotaOf, quotaProblem, type Quota } from '../../rules/policy/quota.js';
import type { Needs } from '../services/services.js';

const ATTEMPTS = 30;

/** Throws the refusal where the file does not fit in its space's quota. */
async function limitFor(
  { table, settings }: Needs,
  quota: Quota,
  file: FileRecord,
): Promise<Counting['limit']> {
  const shards = await readShards(table, file.space);
  const used = usageOf(sumShards(shards));
  const problem = quotaProblem(quota, used, file, policyNamed(settings, file.policy));
  if (problem) throw problem;
  return { quota, shards };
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
): Promise<Version | undefined> {
  const { table, settings } = services;
  const now = services.now();
  const file: FileRecord = {
    ...next,
    version: before.version + 1,
    updatedAt: Math.max(now, before.updatedAt + 1),
    due: Math.min(before.due ?? Infinity, now + services.grace),
    exposed: isPublic(next) || before.exposed,
  };
  const version = { file, entry: entryFor(before, file, action, actor) };
  const difference = addCounts(countsOf(file), countsOf(before), -1);
  const quota = action === 'ready' ? quotaOf(settings) : undefined;

  async function writeCounted(shard: number): Promise<Written> {
    const limit = quota && (await limitFor(services, quota, file));
    const written = await writeVersion(table, before, version, { difference, shard, limit });
    if (written === 'stored' && mayBeFull(difference)) {
      await drainShard(table, file.space, shard).catch((error: unknown) =>
        log.warn('a drain was put off', { error }),
      );
    }
    return written;
  }

  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const choice = quota ? QUOTA_SHARD : attempt === 1 ? 'lowest' : 'random';
    const written = await (difference.size > 0
      ? withShard(file.space, choice, writeCounted)
      : writeVersion(table, before, version));
    if (written === 'stored') return version;
    if (written === 'outdated') return undefined;
    await backOff(attempt);
  }
  throw new Error(`A change met ${ATTEMPTS} transaction conflicts in a row.`);
}
