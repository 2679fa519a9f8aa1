import { HOUR } from '../../contract/limits.js';
import { orProblem } from '../../contract/problem.js';
import { findRecord, schedule } from '../../platform/catalog/files.js';
import { head } from '../../platform/storage/bucket.js';
import { incomingKey } from '../../platform/storage/keys.js';
import { createdAt } from '../../rules/file/ids.js';
import type { PendingFile } from '../../rules/file/record.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { refuse } from '../../rules/policy/refusal.js';
import { etagOf } from '../changes/change.js';
import { followUp, purgeTime } from '../changes/follow-up.js';
import { purgeFile } from '../changes/removal.js';
import type { Needs } from '../services/services.js';
import { abandonUpload } from '../upload-modes/modes.js';
import { arrivalOf } from '../uploads/arrival.js';
import { reject } from '../uploads/reject.js';

export type Sweeping = Needs<'storage' | 'notices' | 'arrivals' | 'exports'>;

/** The least speed at which a validation that is under way is expected to go, in bytes a millisecond. */
const SLOWEST_VALIDATION = 20_000;

async function tendUpload(services: Sweeping, file: PendingFile): Promise<void> {
  const { table, storage, grace } = services;
  const now = services.now();
  const { deadline } = file.upload;
  const object = await head(storage.incoming, incomingKey(file));
  // A PUT that began just before the deadline gets time to end.
  if (!object && now >= deadline + HOUR) {
    await abandonUpload(services, file);
    const policy = policyNamed(services.settings, file.policy);
    return reject(
      services,
      file,
      refuse(policy, 'upload_expired', '{name} was not uploaded in time.', { name: file.name }),
    );
  }
  // The older an upload is, the less likely it is to arrive soon, so the sweeper looks less often.
  let due = now + Math.min(Math.max(grace, (now - createdAt(file.id)) / 2), HOUR);
  if (object) {
    const overdueAt = object.modifiedAt + grace + object.size / SLOWEST_VALIDATION;
    if (now >= overdueAt) await services.arrivals.send(arrivalOf(object.key, object.modifiedAt));
    due = now >= overdueAt ? due + object.size / SLOWEST_VALIDATION : overdueAt;
  }
  await schedule(table, file, file.followed, Math.ceil(due));
}

/** Does whatever a file was left due for. */
export async function tendFile(services: Sweeping, space: string, id: string): Promise<void> {
  const file = await findRecord(services.table, space, id);
  // The `due` index may lag, so the record itself has to say that it is due.
  if (!file || (file.due ?? Infinity) > services.now()) return;
  if (file.view === 'pending') return tendUpload(services, file);
  if ((purgeTime(services, file) ?? Infinity) > services.now()) return followUp(services, file);
  // A file that has been restored meanwhile fails the version check, and stays.
  await orProblem(() =>
    purgeFile(services, { space, id, actor: { sub: 'stowage' }, ifMatch: etagOf(file) }),
  );
}
