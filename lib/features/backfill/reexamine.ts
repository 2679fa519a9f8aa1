import type { Fetch } from '../../content/inspector/inspector.js';
import { Stopped } from '../../content/inspector/process.js';
import { Flaw, nothingFound, type Examined } from '../../content/kind/kind.js';
import { log } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { amend, findRecord } from '../../platform/catalog/files.js';
import { leaseName, takeLease } from '../../platform/catalog/leases.js';
import { erase, put, read, unlessMissing } from '../../platform/storage/bucket.js';
import { derivedKey, originalKey } from '../../platform/storage/keys.js';
import { isStored, type StoredFile } from '../../rules/file/record.js';
import { transition } from '../../rules/lifecycle/transition.js';
import type { Arrival } from '../services/messages.js';
import type { Needs } from '../services/services.js';

type Reading = Needs<'storage' | 'inspector' | 'notices'>;

const ATTEMPTS = 20;

/** The file was accepted once, so nothing that is found now refuses it. */
async function examineStored({ storage, inspector }: Reading, file: StoredFile): Promise<Examined> {
  const fetch: Fetch = (range) => read(storage.files, originalKey(file, file.objectName), range);
  try {
    return (await unlessMissing(inspector.examine(file, fetch, () => undefined))) ?? nothingFound();
  } catch (error) {
    if (!(error instanceof Flaw || error instanceof Stopped)) throw error;
    log.info('content was not read', { id: file.id, type: file.type, reason: error.message });
    return nothingFound();
  }
}

/** Gives a stored file the facts, picture and text that an upload would get today. Safe to repeat. */
export async function reexamine(
  services: Reading,
  { space, id, examinedAt }: NonNullable<Arrival['backfill']>,
): Promise<void> {
  const { table, storage, now, grace } = services;
  const file = await findRecord(table, space, id);
  if (!isStored(file) || file.examinedAt !== examinedAt) return;
  const { facts, derived } = await examineStored(services, file);

  // If the file is purged meanwhile and this function then dies, the sweeper erases these objects by the lease.
  const prefix = derivedKey(file, file.objectName, '');
  if (derived.size > 0)
    await takeLease(table, space, leaseName({ id, version: now() }, prefix), now() + grace);
  for (const [name, bytes] of derived) await put(storage.files, prefix + name, bytes);

  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const current = await findRecord(table, space, id);
    if (!isStored(current) || current.objectName !== file.objectName)
      return void (await erase(storage.files, prefix));
    if (current.examinedAt !== examinedAt) return;
    const examined = transition(current, { type: 'examine', facts }, services);
    if (examined.kind !== 'changed') return;
    if (await amend(table, current, examined.record, now()))
      return services.notices.send({ kind: 'indexing', space });
    await backOff(attempt);
  }
  throw new Error('The file kept changing while its facts were being stored.');
}
