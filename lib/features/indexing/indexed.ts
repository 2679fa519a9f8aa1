import type { Indexed } from '../../platform/search/entries.js';
import { unlessMissing } from '../../platform/storage/bucket.js';
import { isStored, type FileRecord, type LiveFile } from '../../rules/file/record.js';
import { readText } from '../delivery/text.js';
import type { Needs } from '../services/services.js';

/** Pending files are few, and change too often. */
export const isIndexed = (file: FileRecord | undefined): file is LiveFile =>
  isStored(file) || file?.view === 'rejected';

export const hasText = (file: LiveFile): boolean => isStored(file) && file.extracted !== undefined;

/** Where the text has gone, the file has changed since it was read, and is in the journal again. */
export async function withText(services: Needs<'storage'>, file: LiveFile): Promise<Indexed> {
  const text = isStored(file) && file.extracted && (await unlessMissing(readText(services, file)));
  return { file, text: text || '' };
}
