import { MiB } from '../../contract/limits.js';
import { erase, head, unlessMissing } from '../../platform/storage/bucket.js';
import { copy } from '../../platform/storage/copy.js';
import { fitsInObject, objectHeaders } from '../../platform/storage/headers.js';
import { originalKey, publicKey, publicPrefix } from '../../platform/storage/keys.js';
import type { Storage } from '../../platform/storage/storage.js';
import { isPublic, isStored, type FileRecord, type StoredFile } from '../../rules/file/record.js';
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

/** Makes the file's public path agree with its record. Safe to repeat. */
export async function syncExposure(services: Exposing, file: FileRecord): Promise<void> {
  const { files } = services.storage;
  if (!isStored(file) || !isPublic(file)) return erase(files, publicPrefix(file));
  const stored = await head(files, publicKey(file, file.objectName));
  const wanted = hasPublicCopy(services, file);
  if (wanted && stored?.disposition === objectHeaders(file).ContentDisposition) return;
  // After a rename the renditions have the old name in their headers too.
  if (stored) await erase(files, publicPrefix(file));
  if (wanted) await makePublicCopy(services, file);
}
