import { MiB } from '../../contract/limits.js';
import { erase, head, list, unlessMissing } from '../../platform/storage/bucket.js';
import { copy } from '../../platform/storage/copy.js';
import { fitsInObject, objectHeaders } from '../../platform/storage/headers.js';
import { originalKey, publicKey, publicPrefix } from '../../platform/storage/keys.js';
import type { Storage } from '../../platform/storage/storage.js';
import {
  isPublic,
  isStored,
  revisionOf,
  type FileRecord,
  type StoredFile,
} from '../../rules/file/record.js';
import type { Settings } from '../../rules/settings/settings.js';

/**
 * A larger file gets no public copy, which would take too long inside a request and double its
 * storage. Its public link misses in S3, and `render` redirects it to a signed one. The same
 * goes for a file whose name is too long for an object's headers.
 */
const LARGEST_PUBLIC_COPY = 100 * MiB;

export interface Exposing {
  storage: Storage;
  settings: Pick<Settings, 'cdn'>;
}

export const hasPublicCopy = ({ settings }: Exposing, file: StoredFile): boolean =>
  isPublic(file) &&
  settings.cdn !== false &&
  file.size <= LARGEST_PUBLIC_COPY &&
  fitsInObject(file.name);

export async function makePublicCopy({ storage }: Exposing, file: StoredFile): Promise<void> {
  const bucket = storage.files;
  const [from, to] = [originalKey(file, file.objectName), publicKey(file, file.objectName)];
  // The original is missing only if the file has been purged meanwhile.
  await unlessMissing(
    copy({ bucket, key: from }, { bucket, key: to }, file.size, objectHeaders(file)),
  );
}

/** A slow follow-up of one change may have put it there after that of the next had cleared the path. */
async function holdsEarlierContent({ storage }: Exposing, file: StoredFile): Promise<boolean> {
  if (revisionOf(file) === 1) return false;
  const { objects } = await list(storage.files, undefined, publicPrefix(file));
  return objects.some(({ key }) => file.former?.some(({ objectName }) => key.endsWith(objectName)));
}

/**
 * Makes the file's public path agree with its record, and gives whether that took anything off it.
 * Safe to repeat. `renamed` says that the name or the content has changed since the path was last set right.
 */
export async function syncExposure(
  services: Exposing,
  file: FileRecord,
  renamed = false,
): Promise<boolean> {
  const { files } = services.storage;
  if (!isStored(file) || !isPublic(file)) return erase(files, publicPrefix(file));
  const copied = await head(files, publicKey(file, file.objectName));
  const wanted = hasPublicCopy(services, file);
  const isStale = await holdsEarlierContent(services, file);
  if (wanted && !isStale && copied?.disposition === objectHeaders(file).ContentDisposition)
    return false;
  // Renditions have the old name in their headers too, also those of a file that has no public copy.
  const erased =
    (copied !== undefined || renamed || isStale) && (await erase(files, publicPrefix(file)));
  if (wanted) await makePublicCopy(services, file);
  return erased;
}
