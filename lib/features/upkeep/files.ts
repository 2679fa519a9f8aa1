import { DAY, HOUR } from '../../contract/limits.js';
import { orProblem } from '../../contract/problem.js';
import { log, metrics } from '../../platform/aws/log.js';
import { amend, findRecord, forget, schedule } from '../../platform/catalog/files.js';
import { head, list, type ObjectFacts } from '../../platform/storage/bucket.js';
import { privatePrefix } from '../../platform/storage/keys.js';
import { STOWAGE } from '../../rules/access/caller.js';
import type { PendingFile, PurgedFile } from '../../rules/file/record.js';
import { isIn, isPending, purgeTimeOf } from '../../rules/lifecycle/phase.js';
import { transition } from '../../rules/lifecycle/transition.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { refuse } from '../../rules/policy/refusal.js';
import { change } from '../changes/change.js';
import { catchUp } from '../changes/follow-up.js';
import type { Needs } from '../services/services.js';
import { abandonUpload } from '../upload-modes/modes.js';
import { queueInTurn, sourceOf } from '../uploads/arrival.js';
import { clearMerged } from '../uploads/merged.js';
import { reject } from '../uploads/reject.js';
import { refuseInReview } from '../uploads/review.js';

export type Sweeping = Needs<'storage' | 'notices' | 'arrivals' | 'exports' | 'jobs' | 'indexing'>;

/** The least speed at which a validation that is under way is expected to go, in bytes a millisecond. */
const SLOWEST_VALIDATION = 20_000;

/** For an upload whose bytes are there. Gives when to look again. */
async function tendArrived(
  services: Sweeping,
  file: PendingFile,
  object: ObjectFacts,
): Promise<number> {
  const { table, grace } = services;
  const { id, requeued = 0 } = file;
  const now = services.now();
  const timeToValidate = object.size / SLOWEST_VALIDATION;
  // Bytes that were stored already may be much older than their upload.
  const arrivedAt = Math.max(object.modifiedAt, file.upload.from ? file.updatedAt : 0);
  const overdueAt = arrivedAt + grace + timeToValidate;
  if (now < overdueAt) return overdueAt;
  const again = transition(file, { type: 'requeue' }, services);
  if (again.kind !== 'changed') {
    // It is stuck. A fault of the platform is no verdict on a file, so it stays pending for an operator to redrive.
    log.error('an upload could not be validated, and is no longer tried', {
      id,
      ...metrics({ Stuck: 1 }),
    });
    return now + DAY;
  }
  await queueInTurn(services, file, arrivedAt);
  await amend(table, file, again.record, now);
  return now + timeToValidate + grace * 4 ** requeued;
}

/** For an upload whose time is up. Gives when to look again, if it stays. */
async function expire(services: Sweeping, file: PendingFile): Promise<number | undefined> {
  // These may be checked bytes, where the table was restored to before the file's verdict. An alarm reports them.
  const { objects } = await list(services.storage.files, undefined, privatePrefix(file));
  if (objects.length > 0) return services.now() + DAY;
  await abandonUpload(services, file);
  const policy = policyNamed(services.settings, file.policy);
  await reject(
    services,
    file,
    refuse(policy, 'upload_expired', '{name} was not uploaded in time.', { name: file.name }),
  );
  return undefined;
}

async function nextLook(services: Sweeping, file: PendingFile): Promise<number | undefined> {
  const { bucket, key } = sourceOf(services, file);
  const object = await head(bucket, key);
  // Where the bytes to be copied are gone, validation says so.
  if (object || file.upload.from)
    return tendArrived(services, file, object ?? { key, size: 0, modifiedAt: 0 });
  const now = services.now();
  // A PUT that began just before the deadline gets time to end.
  if (now >= file.upload.deadline + HOUR) return expire(services, file);
  // The older an upload is, the less likely it is to arrive soon, so the sweeper looks less often.
  return now + Math.min(Math.max(services.grace, (now - file.updatedAt) / 2), HOUR);
}

/** So long the id of an upload still leads to the file that it replaced. */
const MERGED_KEPT = DAY;

async function tendMerged(services: Sweeping, file: PurgedFile): Promise<void> {
  await clearMerged(services, file);
  const end = file.updatedAt + MERGED_KEPT;
  if (services.now() < end) await schedule(services.table, file, file.followed, end);
  else await forget(services.table, file, services.now());
}

async function tendUpload(services: Sweeping, file: PendingFile): Promise<void> {
  if (isIn(file, 'inReview')) {
    if (services.now() < (file.reviewBy ?? 0)) return catchUp(services, file);
    // A verdict may have come at the last moment.
    return void (await orProblem(() =>
      refuseInReview(services, file, 'none came in time.', STOWAGE),
    ));
  }
  const due = await nextLook(services, file);
  if (due !== undefined) await schedule(services.table, file, file.followed, Math.ceil(due));
}

/** Does whatever a file was left due for. */
export async function tendFile(services: Sweeping, space: string, id: string): Promise<void> {
  const file = await findRecord(services.table, space, id);
  // The `due` index may lag, so the record itself has to say that it is due.
  if (!file || (file.due ?? Infinity) > services.now()) return;
  if (isPending(file)) return tendUpload(services, file);
  if (isIn(file, 'merged')) return tendMerged(services, file);
  if ((purgeTimeOf(file, services.settings.trashDays) ?? Infinity) > services.now())
    return catchUp(services, file);
  await orProblem(() => change(services, { space, id, actor: STOWAGE }, { type: 'expire' }));
}
