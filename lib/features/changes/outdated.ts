import pMap from 'p-map';
import type { HistoryEntry } from '../../platform/catalog/history.js';
import { erase, list, remove } from '../../platform/storage/bucket.js';
import { privatePrefix, splitKey } from '../../platform/storage/keys.js';
import { isStored, type FileRecord } from '../../rules/file/record.js';
import { isEarlierRendition } from '../renditions/leaf.js';
import type { Needs } from '../services/services.js';

/** Takes away the private objects that the given changes have left without a use. Others may be a replacement that is being checked. */
export async function dropOutdated(
  { storage }: Needs<'storage'>,
  file: FileRecord,
  entries: HistoryEntry[],
): Promise<void> {
  for (const { action, dropped = [] } of entries) {
    // Replaced bytes can be got back by restoring the table. Those that a review refused are not to be.
    await pMap(
      dropped,
      async (key) => void (await (action === 'replaced' ? remove : erase)(storage.files, key)),
      {
        concurrency: 8,
      },
    );
  }
  if (!isStored(file) || !entries.some(({ action }) => action === 'replaced')) return;
  const { objects } = await list(storage.files, undefined, privatePrefix(file));
  const earlier = objects.filter(({ key }) => isEarlierRendition(file, splitKey(key).leaf));
  await pMap(earlier, ({ key }) => erase(storage.files, key), { concurrency: 8 });
}
