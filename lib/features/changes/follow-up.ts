import { forget, schedule } from '../../platform/catalog/files.js';
import {
  markFollowed,
  unfollowedEntries,
  type HistoryEntry,
} from '../../platform/catalog/history.js';
import { erase, remove } from '../../platform/storage/bucket.js';
import { incomingKey, privatePrefix, publicKey } from '../../platform/storage/keys.js';
import { isLive, isStored, type FileRecord } from '../../rules/file/record.js';
import { BEING_CHECKED, isIn, purgeTimeOf } from '../../rules/lifecycle/phase.js';
import { fileEvent } from '../events/notice.js';
import type { Needs } from '../services/services.js';
import { endExportsHolding } from './end-exports.js';
import { dropOutdated } from './outdated.js';
import { followOnPublicPath, recheckPublicPath, resetPublicPath } from './public-path.js';

export type Changing = Needs<'storage' | 'notices'>;

/** Everything that the given changes leave to be done outside the table. True if it touched the public path. */
async function carryOut(
  services: Changing,
  file: FileRecord,
  entries: HistoryEntry[],
): Promise<boolean> {
  const { storage, notices } = services;
  const purge = entries.find(({ action }) => action === 'purged');
  const isFirstChange = entries.some(({ version }) => version === 2);
  const [touchedPublicPath] = await Promise.all([
    followOnPublicPath(services, file, entries),
    isFirstChange && remove(storage.incoming, incomingKey(file)),
    isLive(file)
      ? dropOutdated(services, file, entries)
      : erase(storage.files, privatePrefix(file)),
    purge && endExportsHolding(services, file.space, purge),
  ]);
  for (const entry of entries) {
    const linked = isStored(file) && entry.file.visibility === 'public' && !entry.file.deletedAt;
    await notices.send({
      kind: 'event',
      event: fileEvent(file, entry),
      publicKey: linked ? publicKey(file, file.objectName) : undefined,
    });
  }
  return touchedPublicPath;
}

/** When the sweeper is next to look at a file whose follow-ups are done, if ever. */
function nextDue({ settings, now, grace }: Needs, file: FileRecord): number | undefined {
  if (isIn(file, 'inReview')) return file.reviewBy;
  return isIn(file, ...BEING_CHECKED) ? now() + grace : purgeTimeOf(file, settings.trashDays);
}

/** Notes in the record that all follow-ups are done. False where the file has changed since. */
async function close(services: Changing, file: FileRecord): Promise<boolean> {
  if (isLive(file)) return schedule(services.table, file, file.version, nextDue(services, file));
  await forget(services.table, file, services.now());
  return true;
}

/**
 * Does what one stored change leaves to be done: objects, the CDN and its event. Until that is
 * noted the file stays due, and the sweeper does it again. Other changes of the file may be under
 * way, and each has a function of its own at it, so this one never speaks for them.
 */
export async function followUp(
  services: Changing,
  file: FileRecord,
  entry: HistoryEntry,
): Promise<void> {
  const isOnlyOneOpen = file.followed === file.version - 1;
  // A purge takes the history with it, so what that still holds has to go out first.
  if (!isLive(file) && !isOnlyOneOpen) return catchUp(services, file);

  const touchedPublicPath = await carryOut(services, file, [entry]);
  if (isOnlyOneOpen && (await close(services, file))) return;
  if (touchedPublicPath) await recheckPublicPath(services, file);
  await markFollowed(services.table, file, entry.version);
}

/** For an upload that is about to be merged into another file, after which nothing would send its own events. */
export async function followUpBeforeMerging(services: Changing, upload: FileRecord): Promise<void> {
  const unfollowed = await unfollowedEntries(services.table, upload);
  if (unfollowed.length > 0) await carryOut(services, upload, unfollowed);
}

/** Does the follow-ups that no function has finished. */
export async function catchUp(services: Changing, file: FileRecord): Promise<void> {
  const { table, now, grace } = services;
  const unfollowed = await unfollowedEntries(table, file);
  // The function of a recent change may still be at it.
  const abandoned = unfollowed.filter(({ at }) => !isLive(file) || at <= now() - grace);
  await carryOut(services, file, abandoned);
  await resetPublicPath(services, file);

  // Where changes overlapped, the function of one may still be making a public copy, and may die
  // before it notices the others. So the path is looked at again once that function has ended.
  const mayStillBeCopied = file.exposed && file.version - file.followed > 1;
  const isUnfinished = abandoned.length < unfollowed.length;
  const noted = await (isUnfinished || mayStillBeCopied
    ? schedule(table, file, isUnfinished ? file.followed : file.version, now() + grace)
    : close(services, file));
  if (noted && !isUnfinished) return;
  if (file.exposed) await recheckPublicPath(services, file);
  for (const { version } of abandoned) await markFollowed(table, file, version);
}
