import type { Action } from '../../contract/file.js';
import { log } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { findRecord, recordWrite } from '../../platform/catalog/files.js';
import { entryFor } from '../../platform/catalog/history.js';
import { QUOTA_SHARD, usageOf } from '../../platform/catalog/quota.js';
import { drainShard, mayBeFull, withShard } from '../../platform/catalog/shards.js';
import type { Write } from '../../platform/catalog/table.js';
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
import { quotaProblem, type Quota, type Usage } from '../../rules/policy/quota.js';
import type { Needs } from '../services/services.js';

const ATTEMPTS = 30;

/** Throws the refusal where the file does not fit in its space's quota. */
async function limitFor(
  { table, settings }: Needs,
  quota: Quota,
  file: FileRecord,
  more: Usage,
): Promise<Counting['limit']> {
  const shards = await readShards(table, file.space);
  const used = usageOf(sumShards(shards));
  const problem = quotaProblem(quota, used, more, file.name, policyNamed(settings, file.policy));
  if (problem) throw problem;
  return { quota, shards };
}

/** What goes with the change that stores an upload's bytes. */
export interface Settling {
  quota?: Quota;
  /** Another record's next state: that of the upload, where it replaces a file. */
  also?: [before: FileRecord, next: FileRecord];
  claim?: Write;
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
  { quota: limit, also, claim }: Settling = {},
): Promise<Version | undefined> {
  const { table } = services;
  const now = services.now();
  const file: FileRecord = {
    ...next,
    version: before.version + 1,
    updatedAt: Math.max(now, before.updatedAt + 1),
    due: Math.min(before.due ?? Infinity, now + services.grace),
    exposed: isPublic(next) || before.exposed,
  };
  const alongside = [also && recordWrite(...also), claim].filter((write) => write !== undefined);
  const version = { file, entry: entryFor(before, file, action, actor), alongside };
  const difference = addCounts(countsOf(file), countsOf(before), -1);
  if (also) addCounts(addCounts(difference, countsOf(also[1])), countsOf(also[0]), -1);
  const more = usageOf(difference);
  const quota = more.files > 0 || more.bytes > 0 ? limit : undefined;

  async function writeCounted(shard: number): Promise<Written> {
    const held = quota && (await limitFor(services, quota, file, more));
    const written = await writeVersion(table, before, version, { difference, shard, limit: held });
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
    // A transaction that is bound to fail would still make others collide with it.
    const latest = await findRecord(table, before.space, before.id);
    if (latest?.version !== before.version) return undefined;
  }
  throw new Error(`A change met ${ATTEMPTS} transaction conflicts in a row.`);
}
