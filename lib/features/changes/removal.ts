import { incomingKey } from '../../platform/storage/keys.js';
import { abortMultipart, type Multipart } from '../../platform/storage/multipart.js';
import {
  commonFields,
  isStored,
  type FileRecord,
  type PendingFile,
  type PurgedFile,
  type StoredFile,
} from '../../rules/file/record.js';
import { wrongState } from '../../rules/file/states.js';
import type { Needs } from '../services/services.js';
import { change, type Target } from './change.js';
import type { Changing } from './follow-up.js';

export const trashFile = (services: Changing, target: Target): Promise<StoredFile> =>
  change(services, target, 'trashed', (file): StoredFile => {
    if (!isStored(file)) throw wrongState(file, 'it cannot go to the trash; purge it instead');
    return file.view === 'trash' ? file : { ...file, view: 'trash', deletedAt: services.now() };
  });

export const restoreFile = (services: Changing, target: Target): Promise<StoredFile> =>
  change(services, target, 'restored', (file): StoredFile => {
    if (!isStored(file)) throw wrongState(file, 'there is nothing to restore');
    return file.view === 'ready' ? file : { ...file, view: 'ready', deletedAt: undefined };
  });

export const multipartOf = (
  { storage }: Needs<'storage'>,
  file: PendingFile,
): Multipart | undefined =>
  file.upload.multipartId === undefined
    ? undefined
    : { bucket: storage.incoming, key: incomingKey(file), uploadId: file.upload.multipartId };

/** If this is never reached, the bucket's lifecycle rule removes the parts. */
export async function dropParts(
  services: Needs<'storage'>,
  file: FileRecord | undefined,
): Promise<void> {
  const upload = file?.view === 'pending' ? multipartOf(services, file) : undefined;
  if (upload) await abortMultipart(upload);
}

/** `allow` may refuse, by throwing, on seeing the file's latest version. */
export async function purgeFile(
  services: Changing,
  target: Target,
  allow?: (file: FileRecord) => void,
): Promise<void> {
  let last: FileRecord | undefined;
  await change(services, target, 'purged', (file): PurgedFile => {
    if (file.view === 'purged') return file;
    allow?.(file);
    last = file;
    return { ...commonFields(file), view: 'purged', meta: {}, tags: [] };
  });
  await dropParts(services, last);
}
