import { unlessMissing } from '../../platform/storage/bucket.js';
import type { StoredFile } from '../../rules/file/record.js';

/**
 * Reads one of a file's objects. A replacement may have removed it since the record was read, so where it
 * is missing, `reload` gives the record again. Undefined where the file has no such object now.
 */
export async function readCurrent<T>(
  found: StoredFile,
  reload: () => Promise<StoredFile | undefined>,
  read: (file: StoredFile) => Promise<T>,
): Promise<{ file: StoredFile; content: T } | undefined> {
  for (let file: StoredFile | undefined = found; file;) {
    const content = await unlessMissing(read(file));
    if (content !== undefined) return { file, content };
    const latest = await reload();
    file = latest?.objectName === file.objectName ? undefined : latest;
  }
  return undefined;
}
