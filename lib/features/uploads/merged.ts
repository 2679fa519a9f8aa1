import { erase, remove } from '../../platform/storage/bucket.js';
import { incomingKey, privatePrefix } from '../../platform/storage/keys.js';
import type { FileFields } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';

/** Removes what an upload that has replaced a file still has of its own. */
export async function clearMerged(
  { storage }: Needs<'storage'>,
  upload: FileFields,
): Promise<void> {
  await Promise.all([
    remove(storage.incoming, incomingKey(upload)),
    erase(storage.files, privatePrefix(upload)),
  ]);
}
