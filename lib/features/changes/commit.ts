import type { Problem } from '../../contract/problem.js';
import { log } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { findRecord, recordWrite } from '../../platform/catalog/files.js';
import { entryFor } from '../../platform/catalog/history.js';
import { QUOTA_SHARD, usageOf } from '../../platform/catalog/quota.js';
import { drainShard, mayBeFull, withShard } from '../../platform/catalog/shards.js';
import type { Write } from '../../platform/catalog/table.js';
import {
  addCounts,
  countsOf,
  readShards,
  sumShards,
  type Counts,
} from '../../platform/catalog/tally.js';
import { writeVersion, type Version, type Written } from '../../platform/catalog/versions.js';
import type { Actor } from '../../rules/access/caller.js';
import type { FileRecord, PendingFile } from '../../rules/file/record.js';
import { decide } from '../../rules/lifecycle/decide.js';
import type { FileEvent } from '../../rules/lifecycle/events.js';
import type { Preconditions } from '../../rules/lifecycle/preconditions.js';
import { isIn } from '../../rules/lifecycle/phase.js';
import { transition, type After } from '../../rules/lifecycle/transition.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { quotaProblem, type Quota } from '../../rules/policy/quota.js';
import type { Needs } from '../services/services.js';

const ATTEMPTS = 30;

export interface Terms extends Preconditions {
  quota?: Quota;
  /** The upload whose bytes replace the file. It is merged in the same transaction. */
  upload?: PendingFile;
  /** The upload's claim on its path. */
  claim?: Write;
}

type NotStored =
  | { kind: 'refused'; problem: Problem }
  /** Another change came first. */
  | { kind: 'outdated' };

export type Committed<Next extends FileRecord = FileRecord> =
  ({ kind: 'stored'; file: Next } & Pick<Version, 'entry'>) | { kind: 'unchanged' } | NotStored;

/** Writes a version, again for as long as it only collides with other files' transactions. */
async function store(
  { table, settings }: Needs,
  before: FileRecord,
  version: Version,
  difference: Counts,
  spaceQuota: Quota | undefined,
): Promise<{ kind: 'stored' } | NotStored> {
  const { space, id, name, policy } = version.file;
  const more = usageOf(difference);
  const quota = more.files > 0 || more.bytes > 0 ? spaceQuota : undefined;

  async function writeCounted(shard: number): Promise<Written | Problem> {
    const limit = quota && { quota, shards: await readShards(table, space) };
    const used = usageOf(sumShards(limit?.shards ?? []));
    const problem = quota && quotaProblem(quota, used, more, name, policyNamed(settings, policy));
    if (problem) return problem;
    const written = await writeVersion(table, before, version, { difference, shard, limit });
    if (written === 'stored' && mayBeFull(difference)) {
      await drainShard(table, space, shard).catch((error: unknown) =>
        log.warn('a drain was put off', { error }),
      );
    }
    return written;
  }

  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const choice = quota ? QUOTA_SHARD : attempt === 1 ? 'lowest' : 'random';
    const written = await (difference.size > 0
      ? withShard(space, choice, writeCounted)
      : writeVersion(table, before, version));
    if (typeof written !== 'string') return { kind: 'refused', problem: written };
    if (written !== 'collided') return { kind: written };
    await backOff(attempt);
    // A transaction that is bound to fail would still make others collide with it.
    const latest = await findRecord(table, space, id);
    if (latest?.version !== before.version) return { kind: 'outdated' };
  }
  throw new Error(`A change met ${ATTEMPTS} transaction conflicts in a row.`);
}

const countsBetween = (before: FileRecord, after: FileRecord): Counts =>
  addCounts(countsOf(after), countsOf(before), -1);

/**
 * The only way to a file's next version. It has the lifecycle decide on the event, and stores the record with its
 * index entries, history and counts, all or nothing, on condition that `before` is still what is stored.
 */
export async function commit<Event extends FileEvent>(
  services: Needs,
  before: FileRecord,
  event: Event,
  actor: Actor,
  { quota, upload, claim, ...preconditions }: Terms = {},
): Promise<Committed<After<Event>>> {
  const decided = decide(before, event, actor, services, preconditions);
  if (decided.kind !== 'changed') return decided;
  const { record: file, action } = decided;
  if (!action) throw new Error(`The event "${event.type}" makes no version.`);

  const alongside = claim ? [claim] : [];
  const difference = countsBetween(before, file);
  if (upload) {
    const merged = transition(upload, { type: 'merge', into: file.id }, services);
    if (merged.kind !== 'changed') return merged;
    alongside.push(recordWrite(upload, merged.record));
    addCounts(difference, countsBetween(upload, merged.record));
  }

  const hasLapsed =
    event.type === 'abandon' || (event.type === 'expire' && !isIn(before, 'trashed'));
  const entry = { ...entryFor(before, file, action, actor), lapsed: hasLapsed || undefined };
  const outcome = await store(services, before, { file, entry, alongside }, difference, quota);
  return outcome.kind === 'stored' ? { kind: 'stored', file, entry } : outcome;
}
