import { DAY, MiB } from '../../contract/limits.js';
import { Problem, quote } from '../../contract/problem.js';
import type { SignedParts } from '../../contract/upload.js';
import { isAwsError } from '../../platform/aws/environment.js';
import { head } from '../../platform/storage/bucket.js';
import { incomingKey } from '../../platform/storage/keys.js';
import {
  abortMultipart,
  joinParts,
  listParts,
  startMultipart,
  type Multipart,
  type Part,
} from '../../platform/storage/multipart.js';
import { presignPart } from '../../platform/storage/presign.js';
import type { FileFields, LiveFile, PendingFile } from '../../rules/file/record.js';
import { wrongState } from '../../rules/file/states.js';
import {
  requireSizes,
  UPLOAD_URL_SECONDS,
  type Mode,
  type SendingBy,
  type Storing,
} from './mode.js';

/** 20 GiB make 2,560 such parts, well inside S3's 10,000. */
const PART_SIZE = 8 * MiB;

const partCount = (size: number): number => Math.max(1, Math.ceil(size / PART_SIZE));

const inBucket = (
  { storage }: Storing,
  file: FileFields,
  { multipartId }: SendingBy<'multipart'>,
): Multipart => ({
  bucket: storage.incoming,
  key: incomingKey(file),
  uploadId: multipartId,
});

/** The file in parts, which can be sent side by side and resumed. The functions below are its further steps. */
export const multipart: Mode<'multipart'> = {
  timeToUpload: 3 * DAY,
  mostBytes: Infinity,
  checkRequest: requireSizes,
  async begin({ storage }, file) {
    const { uploadId } = await startMultipart(storage.incoming, incomingKey(file));
    return { mode: 'multipart', multipartId: uploadId };
  },
  target: (_services, { size }) =>
    Promise.resolve({ mode: 'multipart', partSize: PART_SIZE, partCount: partCount(size) }),
  // Should this never be reached, the bucket's lifecycle rule removes the parts.
  abandon: (services, file, sending) => abortMultipart(inBucket(services, file, sending)),
};

/** S3's side of the upload, if it is in this mode. */
export const multipartOf = (services: Storing, file: PendingFile): Multipart | undefined =>
  file.upload.mode === 'multipart' ? inBucket(services, file, file.upload) : undefined;

const sizeOfPart = (file: LiveFile, partNumber: number): number =>
  Math.min(PART_SIZE, file.size - (partNumber - 1) * PART_SIZE);

const allParts = (file: LiveFile): Part[] =>
  Array.from({ length: partCount(file.size) }, (_, at) => ({
    partNumber: at + 1,
    size: sizeOfPart(file, at + 1),
  }));

function requireMultipart(services: Storing, file: LiveFile): Multipart {
  if (file.view !== 'pending') throw wrongState(file, 'it takes no more parts');
  const upload = multipartOf(services, file);
  if (upload) return upload;
  throw new Problem(
    'wrong_state',
    `${quote(file.name)} is uploaded in the mode "${file.upload.mode}", which has no parts.`,
  );
}

export async function signParts(
  services: Storing,
  file: LiveFile,
  partNumbers: number[],
): Promise<SignedParts> {
  const upload = requireMultipart(services, file);
  const last = partCount(file.size);
  const beyond = partNumbers.find((partNumber) => partNumber > last);
  if (beyond)
    throw new Problem(
      'invalid_request',
      `There is no part ${beyond}; the parts are 1 to ${last}.`,
      { param: 'partNumbers' },
    );
  const sign = async (partNumber: number): Promise<SignedParts['parts'][number]> => ({
    partNumber,
    url: await presignPart(upload, partNumber, sizeOfPart(file, partNumber), UPLOAD_URL_SECONDS),
    headers: {},
  });
  return { parts: await Promise.all(partNumbers.map(sign)) };
}

/** The whole parts that S3 holds, or `joined` once they have become one object. */
async function progress(file: LiveFile, upload: Multipart): Promise<Part[] | 'joined'> {
  const parts = await listParts(upload);
  return parts?.filter((part) => part.size === sizeOfPart(file, part.partNumber)) ?? 'joined';
}

export async function storedParts(services: Storing, file: LiveFile): Promise<Part[]> {
  const parts = await progress(file, requireMultipart(services, file));
  return (parts === 'joined' ? allParts(file) : parts).map(({ partNumber, size }) => ({
    partNumber,
    size,
  }));
}

/** Joins the parts, which raises the S3 event that starts validation. Safe to repeat. */
export async function completeParts(services: Storing, file: PendingFile): Promise<void> {
  const upload = multipartOf(services, file);
  const parts = upload && (await progress(file, upload));
  if (!upload || !parts || parts === 'joined') return;
  const stored = new Set(parts.map((part) => part.partNumber));
  const missing = allParts(file)
    .map((part) => part.partNumber)
    .filter((partNumber) => !stored.has(partNumber));
  if (missing.length > 0) {
    const named =
      missing.slice(0, 20).join(', ') +
      (missing.length > 20 ? ` and ${missing.length - 20} more` : '');
    throw new Problem('missing_parts', `These parts have not been uploaded: ${named}.`, {
      missing,
    });
  }
  try {
    await joinParts(upload, parts);
  } catch (error) {
    // Another request joined them first.
    if (!isAwsError(error, 'NoSuchUpload') && !(await head(upload.bucket, upload.key))) throw error;
  }
}
