import { DAY } from '../../contract/limits.js';
import { findRecord, forget, schedule } from '../../platform/catalog/files.js';
import { unfollowedEntries, type HistoryEntry } from '../../platform/catalog/history.js';
import { erase, remove } from '../../platform/storage/bucket.js';
import {
  incomingKey,
  privatePrefix,
  publicKey,
  publicPrefix,
} from '../../platform/storage/keys.js';
import { isPublic, isStored, type FileRecord } from '../../rules/file/record.js';
import { syncExposure } from '../delivery/exposure.js';
import { fileEvent } from '../events/notice.js';
import type { Needs } from '../services/services.js';

export type Changing = Needs<'storage' | 'notices'>;

const REJECTED_KEPT = 7 * DAY;

/** When the sweeper is to purge a rejected or trashed file. Undefined for any other. */
export function purgeTime({ settings }: Needs, file: FileRecord): number | undefined {
  if (file.view === 'rejected') return file.updatedAt + REJECTED_KEPT;
  return file.view === 'trash'
    ? Math.ceil((file.deletedAt ?? file.updatedAt) + settings.trashDays * DAY)
    : undefined;
}

const touches = (entry: HistoryEntry, ...fields: string[]): boolean =>
  entry.action === 'purged' || entry.changes.some(({ field }) => fields.includes(field));

/** The change took something off the public path, or altered it there. */
function outdatesCdn(entry: HistoryEntry): boolean {
  const { action, file } = entry;
  if (action === 'updated' && touches(entry, 'visibility')) return file.visibility === 'private';
  const wasServed = file.visibility === 'public' && (action === 'trashed' || !file.deletedAt);
  return wasServed && (action === 'trashed' || touches(entry, 'name'));
}

async function tidyStorage(
  services: Changing,
  file: FileRecord,
  entries: HistoryEntry[],
  overlapped: boolean,
): Promise<void> {
  const { incoming, files } = services.storage;
  const publicMayDiffer =
    overlapped || entries.some((entry) => touches(entry, 'visibility', 'name', 'deletedAt'));
  await Promise.all([
    file.followed === 1 && remove(incoming, incomingKey(file)),
    file.view === 'purged' && erase(files, privatePrefix(file)),
    file.exposed && publicMayDiffer && syncExposure(services, file),
  ]);
}

async function announce(
  { notices, settings }: Changing,
  file: FileRecord,
  entries: HistoryEntry[],
  overlapped: boolean,
): Promise<void> {
  for (const entry of entries) {
    const linked = isStored(file) && entry.file.visibility === 'public' && !entry.file.deletedAt;
    await notices.send({
      kind: 'event',
      event: fileEvent(file, entry),
      publicKey: linked ? publicKey(file, file.objectName) : undefined,
    });
  }
  if (
    settings.cdn &&
    file.exposed &&
    (entries.some(outdatesCdn) || (overlapped && !isPublic(file)))
  ) {
    await notices.send({ kind: 'invalidation', prefix: publicPrefix(file) });
  }
}

/**
 * Does what a stored change leaves to be done outside the table: objects, the CDN and events. Until
 * that is noted in the record the file stays due, and the sweeper does it again.
 */
export async function followUp(
  services: Changing,
  file: FileRecord,
  latest?: HistoryEntry,
): Promise<void> {
  const { table } = services;
  if (file.view === 'pending') return;
  const alone = latest !== undefined && file.followed === file.version - 1;
  const entries = alone ? [latest] : await unfollowedEntries(table, file);
  await tidyStorage(services, file, entries, !alone);
  await announce(services, file, entries, !alone);

  // With several changes at once, another function may still be making a public copy for an earlier
  // one, and may die before it notices this one. The sweeper checks again once that function has ended.
  const lookAgain = file.exposed && entries.length > 1;
  if (file.view === 'purged' && !lookAgain) return forget(table, file);
  const due = lookAgain ? services.now() + services.grace : purgeTime(services, file);
  if (await schedule(table, file, file.version, due)) return;

  // The file has changed again meanwhile. That change's follow-up may have run before this one wrote
  // to the public path, so the path is set right once more, from the newest record.
  if (!file.exposed) return;
  const current = await findRecord(table, file.space, file.id);
  await (current ? followUp(services, current) : erase(services.storage.files, publicPrefix(file)));
}
