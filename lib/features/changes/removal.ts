import {
  commonFields,
  isStored,
  type FileRecord,
  type PurgedFile,
  type StoredFile,
} from '../../rules/file/record.js';
import { wrongState } from '../../rules/file/states.js';
import { visibilityNow } from '../../rules/policy/checks.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { abandonUpload } from '../upload-modes/modes.js';
import { change, type ChangeRequest } from './change.js';
import type { Changing } from './follow-up.js';

export const trashFile = (services: Changing, asked: ChangeRequest): Promise<StoredFile> =>
  change(services, asked, 'trashed', (file): StoredFile => {
    if (!isStored(file)) throw wrongState(file, 'it cannot go to the trash; purge it instead');
    return file.view === 'trash' ? file : { ...file, view: 'trash', deletedAt: services.now() };
  });

/** A restored file may be public again, so only a caller that may read it can bring it back. */
export const restoreFile = (services: Changing, asked: ChangeRequest): Promise<StoredFile> =>
  change(services, { ...asked, needsRead: true }, 'restored', (file): StoredFile => {
    if (!isStored(file)) throw wrongState(file, 'there is nothing to restore');
    if (file.view === 'ready') return file;
    const visibility = visibilityNow(policyNamed(services.settings, file.policy), file.visibility);
    return { ...file, view: 'ready', deletedAt: undefined, visibility };
  });

/** `allow` may refuse, by throwing, on seeing the file's latest version. */
export async function purgeFile(
  services: Changing,
  asked: ChangeRequest,
  allow?: (file: FileRecord) => void,
): Promise<void> {
  let last: FileRecord | undefined;
  await change(services, asked, 'purged', (file): PurgedFile => {
    if (file.view === 'purged') return file;
    allow?.(file);
    last = file;
    return { ...commonFields(file), view: 'purged', meta: {}, tags: [] };
  });
  await abandonUpload(services, last);
}
