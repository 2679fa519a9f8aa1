import { identify, isExecutable, type Identity } from '../../content/identify/identify.js';
import { scan, type Scanned } from '../../content/identify/scan.js';
import { Flaw, type Examined } from '../../content/kind/kind.js';
import { createSource, type Source } from '../../content/kind/source.js';
import { kindOf } from '../../content/kinds.js';
import { MiB } from '../../contract/limits.js';
import type { Policy } from '../../contract/policy.js';
import { Problem, quote } from '../../contract/problem.js';
import { open, read, type Bucket } from '../../platform/storage/bucket.js';
import type { PendingFile } from '../../rules/file/record.js';
import { isActive } from '../../rules/media-types/family.js';
import type { Hints } from '../../rules/media-types/types.js';
import { accepts } from '../../rules/policy/accept.js';
import {
  checkDimensions,
  checkSize,
  needsReadableContent,
  refuseType,
} from '../../rules/policy/checks.js';
import { narrow } from '../../rules/policy/grant.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { checkMeta } from '../../rules/policy/meta.js';
import { refuse } from '../../rules/policy/refusal.js';
import type { Settings } from '../../rules/settings/settings.js';
import { takesAnySize } from '../upload-modes/modes.js';

export interface Verdict extends Identity, Examined {
  size: number;
  sha256: string;
}

/** The first bytes that are kept to identify a file by. */
const HEAD_BYTES = MiB;
const NO_FACTS: Examined = { facts: {}, derived: new Map() };

export const hintsOf = (file: PendingFile): Hints => ({
  name: file.name,
  type: file.upload.declaredType,
});

function checkBytes(policy: Policy, file: PendingFile, scanned: Scanned): void {
  const { name, size, upload } = file;
  checkSize(policy, name, scanned.size);
  if (!takesAnySize(file) && scanned.size !== size) {
    const values = { name, expected: size, actual: scanned.size };
    throw refuse(
      policy,
      'size_mismatch',
      '{name} was declared as {expected} bytes, but {actual} arrived.',
      values,
    );
  }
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

/** What the file's kind finds in it, held to the policy. */
async function examine(
  policy: Policy,
  { name, type, charset }: Identity,
  source: Source,
): Promise<Examined> {
  const kind = kindOf(type);
  if (!kind) return NO_FACTS;
  try {
    return await kind.examine({ source, type, charset }, (size) =>
      checkDimensions(policy, name, size),
    );
  } catch (error) {
    if (!(error instanceof Flaw)) throw error;
    if (!needsReadableContent(policy)) return NO_FACTS;
    throw refuse(policy, error.code, error.message, { name, ...error.values });
  }
}

/** Reads an object that can no longer change, and gives what it is or throws why it is refused. */
export async function judge(
  settings: Settings,
  file: PendingFile,
  bucket: Bucket,
  key: string,
): Promise<Verdict> {
  const whole = policyNamed(settings, file.policy);
  if (!whole)
    throw new Problem('unknown_policy', `The policy ${quote(file.policy)} no longer exists.`);
  const policy = narrow(whole, file.upload.narrowing);

  const { body, size } = await open(bucket, key);
  const keepWhole = size <= (kindOf(file.type)?.keepWholeUpTo ?? 0);
  const scanned = await scan(body, keepWhole ? size : HEAD_BYTES);
  if (scanned.size !== size)
    throw new Error(`Storage sent ${scanned.size} of an object's ${size} bytes.`);
  checkBytes(policy, file, scanned);
  checkMeta(policy, file.name, file.meta);

  const source = createSource(scanned.head, size, (range) => read(bucket, key, range));
  const identity = await identify(scanned, source, hintsOf(file));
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
  const examined = await examine(policy, identity, source);
  return { ...identity, ...examined, size, sha256: scanned.sha256 };
}
