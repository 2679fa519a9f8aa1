import type { Identity, Sample } from '../../content/identify/identify.js';
import { scan, type Scanned } from '../../content/identify/scan.js';
import type { Fetch } from '../../content/inspector/inspector.js';
import { Stopped } from '../../content/inspector/process.js';
import type { Examined } from '../../content/kind/kind.js';
import { kindOf } from '../../content/kinds.js';
import { MiB } from '../../contract/limits.js';
import type { Policy } from '../../contract/policy.js';
import { Problem, quote } from '../../contract/problem.js';
import { open, read, type Bucket } from '../../platform/storage/bucket.js';
import type { PendingFile } from '../../rules/file/record.js';
import { isActive, isExecutable } from '../../rules/media-types/family.js';
import type { Hints } from '../../rules/media-types/types.js';
import { accepts } from '../../rules/policy/accept.js';
import { checkSize, refuseType, sizeMismatch } from '../../rules/policy/checks.js';
import { narrow } from '../../rules/policy/grant.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { checkMeta } from '../../rules/policy/meta.js';
import { refuse } from '../../rules/policy/refusal.js';
import type { Settings } from '../../rules/settings/settings.js';
import type { Needs } from '../services/services.js';
import { takesAnySize } from '../upload-modes/modes.js';
import { examine } from './examine.js';
import { stripLocation } from './location.js';

export interface Verdict extends Identity, Examined {
  size: number;
  sha256: string;
  /** What is to be stored in place of the bytes that arrived. */
  stripped?: Buffer;
}

/** A film, a PDF or an archive has its table of contents at one end, so both are kept from the pass that hashes it. */
const END_BYTES = 4 * MiB;

type Judging = Needs<'inspector'>;

const hintsOf = (file: PendingFile): Hints => ({
  name: file.name,
  type: file.upload.declaredType,
  charset: file.upload.declaredCharset,
});

/** The file's policy, and the same as the uploader's token narrowed it. */
export function policiesOf(
  settings: Settings,
  file: PendingFile,
): [whole: Policy, narrowed: Policy] {
  const whole = policyNamed(settings, file.policy);
  if (whole) return [whole, narrow(whole, file.upload.narrowing)];
  throw new Problem('unknown_policy', `The policy ${quote(file.policy)} no longer exists.`);
}

export function checkArrivedSize(policy: Policy, file: PendingFile, size: number): void {
  checkSize(policy, file.name, size);
  if (!takesAnySize(file) && size !== file.size)
    throw sizeMismatch(policy, file.name, file.size, size);
}

function checkDigest(policy: Policy, { name, upload }: PendingFile, scanned: Scanned): void {
  if (upload.sha256 && upload.sha256 !== scanned.sha256) {
    const values = { name, expected: upload.sha256, actual: scanned.sha256 };
    throw refuse(
      policy,
      'checksum_mismatch',
      '{name} arrived with the SHA-256 {actual}, not the declared {expected}.',
      values,
    );
  }
}

/** Throws a refusal where even the type cannot be found within the inspector's limits. */
export const identifyUpload = (
  { inspector }: Judging,
  file: PendingFile,
  size: number,
  sample: Sample,
  fetch: Fetch,
  isGuess = false,
): Promise<Identity> =>
  inspector.identify(size, sample, { ...hintsOf(file), isGuess }, fetch).catch((error: unknown) => {
    if (!(error instanceof Stopped)) throw error;
    throw new Problem('unreadable', `${file.name} cannot be checked: ${error.message}.`);
  });

/** Answers from what the scan has kept, where it can. */
function fetchBeyond({ head, tail, size }: Scanned, fetch: Fetch): Fetch {
  return async (range) => {
    const [first, last] = range ?? [0, size - 1];
    const tailFrom = size - tail.length;
    if (last < head.length) return head.subarray(first, last + 1);
    return first >= tailFrom ? tail.subarray(first - tailFrom, last + 1 - tailFrom) : fetch(range);
  };
}

/** Reads an object that can no longer change, and gives what it is or throws why it is refused. */
export async function judge(
  services: Judging,
  file: PendingFile,
  bucket: Bucket,
  key: string,
): Promise<Verdict> {
  const [whole, policy] = policiesOf(services.settings, file);
  const { body, size } = await open(bucket, key);
  const keepWhole = size <= Math.max(kindOf(file.type)?.keepWholeUpTo ?? 0, 2 * END_BYTES);
  const scanned = await (keepWhole ? scan(body, size) : scan(body, END_BYTES, size - END_BYTES));
  if (scanned.size !== size)
    throw new Error(`Storage sent ${scanned.size} of an object's ${size} bytes.`);
  checkArrivedSize(policy, file, size);
  checkDigest(policy, file, scanned);
  checkMeta(policy, file.name, file.meta);

  const fetch = fetchBeyond(scanned, (range) => read(bucket, key, range));
  const identity = await identifyUpload(services, file, size, scanned, fetch);
  // The policy's own `accept` is checked beside the narrowed one, so that a token can never widen it.
  if ([whole, policy].some(({ accept }) => accept && !accepts(accept, identity))) {
    const disguised =
      identity.type !== file.type &&
      file.type !== 'application/octet-stream' &&
      (isActive(identity.type) || isExecutable(identity.type));
    throw refuseType(
      policy,
      disguised ? 'type_mismatch' : 'type_not_accepted',
      file.name,
      identity.type,
    );
  }
  const found = { ...identity, size };
  const stripped = await stripLocation(services, policy, found, fetch);
  const kept = stripped ? await scan([stripped], size) : scanned;
  const examined = await examine(services, policy, found, fetchBeyond(kept, fetch));
  return { ...found, ...examined, sha256: kept.sha256, stripped };
}
