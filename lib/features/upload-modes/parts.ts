import { formatBytes } from '../../contract/bytes.js';
import { Problem, quote } from '../../contract/problem.js';
import type { SignedParts } from '../../contract/upload.js';
import { isAwsError } from '../../platform/aws/environment.js';
import { head } from '../../platform/storage/bucket.js';
import {
  joinParts,
  listParts,
  type Multipart,
  type Part,
} from '../../platform/storage/multipart.js';
import { presignPart } from '../../platform/storage/presign.js';
import type { LiveFile, PendingFile } from '../../rules/file/record.js';
import { isPending, wrongState } from '../../rules/lifecycle/phase.js';
import { transition } from '../../rules/lifecycle/transition.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { quotaOf, quotaProblem } from '../../rules/policy/quota.js';
import { refuse } from '../../rules/policy/refusal.js';
import { UPLOAD_URL_SECONDS, type Storing } from './mode.js';
import { takesAnySize } from './modes.js';
import { multipartOf, PART_SIZE, partCount } from './multipart.js';
import { reserve, roomInQuota } from './room.js';

const sizeOfPart = (size: number, partNumber: number): number =>
  Math.min(PART_SIZE, size - (partNumber - 1) * PART_SIZE);

const allParts = (size: number): Part[] =>
  Array.from({ length: partCount(size) }, (_, at) => ({
    partNumber: at + 1,
    size: sizeOfPart(size, at + 1),
  }));

/** The upload in S3, and its size. That of a stream is known only once the request tells it. */
function requireMultipart(
  services: Storing,
  file: LiveFile,
  told?: number,
): { file: PendingFile; upload: Multipart; size?: number } {
  if (!isPending(file)) throw wrongState(file, 'it takes no more parts');
  const upload = multipartOf(services, file);
  if (upload) return { file, upload, size: takesAnySize(file) ? told : file.size };
  throw new Problem(
    'wrong_state',
    `${quote(file.name)} is uploaded in the mode "${file.upload.mode}", which has no parts.`,
  );
}

/** Holds a stream to its policy and its space's quota as it grows. */
async function admitUpTo(services: Storing, file: PendingFile, bytes: number): Promise<void> {
  const { settings } = services;
  const policy = policyNamed(settings, file.policy);
  const max = Math.min(policy?.maxSize ?? 0, file.upload.narrowing.maxSize ?? Infinity);
  if (bytes > max) {
    const values = { name: file.name, max: formatBytes(max) };
    throw refuse(policy, 'too_large', '{name} is over the limit of {max}.', values);
  }
  const quotaBytes = quotaOf(settings, file.upload.quota)?.bytes;
  if (quotaBytes === undefined || file.reserved === undefined || bytes <= file.reserved) return;
  const used = { files: 0, bytes: quotaBytes - (await roomInQuota(services, file, file.upload)) };
  const problem = quotaProblem({ bytes: quotaBytes }, used, { files: 0, bytes }, file.name, policy);
  if (problem) throw problem;
  const grown = transition(file, { type: 'reserve', bytes }, services);
  if (grown.kind === 'refused') throw grown.problem;
  if (grown.kind === 'changed' && !(await reserve(services, quotaBytes, file, grown.record)))
    throw new Problem('too_many_requests', 'Another request is extending this upload. Try again.');
}

/** `told` is a stream's size, once it has ended. Until then every part is a whole one. */
export async function signParts(
  services: Storing,
  given: LiveFile,
  partNumbers: number[],
  told?: number,
): Promise<SignedParts> {
  const { file, upload, size: known } = requireMultipart(services, given, told);
  const size = known ?? Math.max(...partNumbers) * PART_SIZE;
  const last = partCount(size);
  const beyond = partNumbers.find((partNumber) => partNumber > last);
  if (beyond)
    throw new Problem(
      'invalid_request',
      `There is no part ${beyond}; the parts are 1 to ${last}.`,
      { param: 'partNumbers' },
    );
  if (takesAnySize(file)) await admitUpTo(services, file, size);
  const sign = async (partNumber: number): Promise<SignedParts['parts'][number]> => ({
    partNumber,
    url: await presignPart(upload, partNumber, sizeOfPart(size, partNumber), UPLOAD_URL_SECONDS),
    headers: {},
  });
  return { parts: await Promise.all(partNumbers.map(sign)) };
}

/** The whole parts that S3 holds, or `joined` once they have become one object. */
async function progress(upload: Multipart, size: number | undefined): Promise<Part[] | 'joined'> {
  const isWhole = (part: Part): boolean =>
    size === undefined ||
    (part.partNumber <= partCount(size) && part.size === sizeOfPart(size, part.partNumber));
  return (await listParts(upload))?.filter(isWhole) ?? 'joined';
}

export async function storedParts(services: Storing, file: LiveFile): Promise<Part[]> {
  const { upload, size } = requireMultipart(services, file);
  const parts = await progress(upload, size);
  const whole =
    parts === 'joined'
      ? allParts(size ?? (await head(upload.bucket, upload.key))?.size ?? 0)
      : parts;
  return whole.map(({ partNumber, size }) => ({ partNumber, size }));
}

/** Joins the parts, which raises the S3 event that starts validation. Safe to repeat. */
export async function completeParts(
  services: Storing,
  file: PendingFile,
  told?: number,
): Promise<void> {
  const { upload, size } = requireMultipart(services, file, told);
  if (size === undefined)
    throw new Problem(
      'invalid_request',
      'size is required, as this upload was started without one.',
      { param: 'size' },
    );
  const parts = await progress(upload, size);
  if (parts === 'joined') return;
  const stored = new Set(parts.map((part) => part.partNumber));
  const missing = allParts(size)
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
