import { DAY, MiB } from '../../contract/limits.js';
import { incomingKey } from '../../platform/storage/keys.js';
import {
  abortMultipart,
  startMultipart,
  type Multipart,
} from '../../platform/storage/multipart.js';
import type { FileFields, PendingFile } from '../../rules/file/record.js';
import { refuseRedirect, type Mode, type SendingBy, type Storing } from './mode.js';

/** 20 GiB make 2,560 such parts, well inside S3's 10,000. */
export const PART_SIZE = 8 * MiB;

export const partCount = (size: number): number => Math.max(1, Math.ceil(size / PART_SIZE));

const inBucket = (
  { storage }: Storing,
  file: FileFields,
  { multipartId }: SendingBy<'multipart'>,
): Multipart => ({
  bucket: storage.incoming,
  key: incomingKey(file),
  uploadId: multipartId,
});

/** The file in parts, which can be sent side by side and resumed. Its further steps are in parts.ts. */
export const multipart: Mode<'multipart'> = {
  timeToUpload: 3 * DAY,
  mostBytes: Infinity,
  checkRequest: refuseRedirect,
  async begin({ storage }, file, { size }) {
    const { uploadId } = await startMultipart(storage.incoming, incomingKey(file));
    return { mode: 'multipart', multipartId: uploadId, anySize: size === undefined || undefined };
  },
  takesAnySize: ({ anySize }) => anySize === true,
  target: (_services, { size }, upload) =>
    Promise.resolve({
      mode: 'multipart',
      partSize: PART_SIZE,
      partCount: upload?.anySize ? 0 : partCount(size),
    }),
  // Should this never be reached, the bucket's lifecycle rule removes the parts.
  abandon: (services, file, sending) => abortMultipart(inBucket(services, file, sending)),
};

/** S3's side of the upload, if it is in this mode. */
export const multipartOf = (services: Storing, file: PendingFile): Multipart | undefined =>
  file.upload.mode === 'multipart' ? inBucket(services, file, file.upload) : undefined;
