import { findRecord } from '../../platform/catalog/files.js';
import type { HistoryEntry } from '../../platform/catalog/history.js';
import { erase } from '../../platform/storage/bucket.js';
import { publicPrefix } from '../../platform/storage/keys.js';
import { isStored, type FileRecord } from '../../rules/file/record.js';
import { syncExposure } from '../delivery/exposure.js';
import type { Needs } from '../services/services.js';

type Publishing = Needs<'storage' | 'notices'>;

/** A file that keeps changing is left to the sweeper after this many. */
const MOST_RECHECKS = 3;

const touches = (entry: HistoryEntry, ...fields: string[]): boolean =>
  entry.action === 'purged' || entry.changes.some(({ field }) => fields.includes(field));

/** The change took something off the public path, or altered it there. */
function outdatesCdn(entry: HistoryEntry): boolean {
  const { action, file } = entry;
  if ((action === 'updated' || action === 'replaced') && touches(entry, 'visibility'))
    return file.visibility === 'private';
  const wasServed = file.visibility === 'public' && (action === 'trashed' || !file.deletedAt);
  return wasServed && (action === 'trashed' || touches(entry, 'name', 'revision'));
}

export async function invalidatePrefix(
  { notices, settings }: Needs<'notices'>,
  prefix: string,
): Promise<void> {
  if (settings.cdn) await notices.send({ kind: 'invalidation', prefix });
}

/** Sets the public path and the CDN right after the given changes. True if that wrote or looked at anything. */
export async function followOnPublicPath(
  services: Publishing,
  file: FileRecord,
  entries: HistoryEntry[],
): Promise<boolean> {
  // A validation that died may have made the public copy of a file that then was refused or abandoned.
  if (!file.exposed && !isStored(file) && file.visibility === 'public')
    await erase(services.storage.files, publicPrefix(file));
  if (
    !file.exposed ||
    !entries.some((entry) => touches(entry, 'visibility', 'name', 'deletedAt', 'revision'))
  )
    return false;
  const renamed = entries.some((entry) => touches(entry, 'name', 'revision'));
  const removed = await syncExposure(services, file, renamed);
  if (removed || entries.some(outdatesCdn)) await invalidatePrefix(services, publicPrefix(file));
  return true;
}

/** Sets the public path right, whatever has happened to it. */
export async function resetPublicPath(
  services: Publishing,
  file: FileRecord,
  alwaysInvalidate = false,
): Promise<void> {
  if (file.exposed && ((await syncExposure(services, file)) || alwaysInvalidate))
    await invalidatePrefix(services, publicPrefix(file));
}

/**
 * For after writing to the public path by a record that may have been outdated by then. A later
 * change's follow-up may have run first, and been undone by that write.
 */
export async function recheckPublicPath(services: Publishing, written: FileRecord): Promise<void> {
  for (let rechecks = 0, seen = written; rechecks < MOST_RECHECKS; rechecks++) {
    const current = await findRecord(services.table, seen.space, seen.id);
    if (current?.version === seen.version) return;
    await resetPublicPath(services, current ?? { ...seen, view: 'purged' });
    if (!current) return;
    seen = current;
  }
}
