import { identify, isExecutable, type Identity } from '../../content/identify/identify.js';
import { scan, type Scanned } from '../../content/identify/scan.js';
import type { Examined } from '../../content/image/examine.js';
import { isDecodable } from '../../content/image/kind.js';
import { createSource } from '../../content/kind/source.js';
import { limits, MiB } from '../../contract/limits.js';
import type { Policy } from '../../contract/policy.js';
import { orProblem, Problem, quote } from '../../contract/problem.js';
import { open, read, type Bucket } from '../../platform/storage/bucket.js';
import type { PendingFile } from '../../rules/file/record.js';
import { isActive } from '../../rules/media-types/family.js';
import type { Hints } from '../../rules/media-types/types.js';
import { accepts } from '../../rules/policy/accept.js';
import { checkSize, refuseType } from '../../rules/policy/checks.js';
import { narrow, policyNamed } from '../../rules/policy/grant.js';
import { checkMeta } from '../../rules/policy/meta.js';
import { refuse } from '../../rules/policy/refusal.js';
import type { Settings } from '../../rules/settings/settings.js';

export interface Verdict extends Identity {
  size: number;
  sha256: string;
  image?: Examined;
}

/** A photo of ordinary size is kept whole from the one pass. A larger one is fetched again to be decoded. */
const KEEP_OF_IMAGE = 32 * MiB;
const KEEP = MiB;

export const hintsOf = (file: PendingFile): Hints => ({
  name: file.name,
  type: file.upload.declaredType,
});

function checkBytes(policy: Policy, { name, size, upload }: PendingFile, scanned: Scanned): void {
  checkSize(policy, name, scanned.size);
  if (!upload.anySize && scanned.size !== size) {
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

async function checkImage(
  policy: Policy,
  identity: Identity,
  size: number,
  bytes: () => Promise<Buffer>,
): Promise<Examined | undefined> {
  const examined = await orProblem(async () => {
    if (size > limits.decodeBytes) {
      throw refuse(
        policy,
        'too_large',
        '{name} is too large to decode; the limit for an image is {max}.',
        { name: identity.name, max: '256 MiB' },
      );
    }
    // Most files are not images, and need not wait for sharp to load.
    const { examineImage } = await import('../../content/image/examine.js');
    return examineImage(await bytes(), identity, policy);
  });
  if (!(examined instanceof Problem)) return examined;
  if (policy.accept || policy.image) throw examined;
  return undefined;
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
  const scanned = await scan(body, isDecodable(file.type) && size <= KEEP_OF_IMAGE ? size : KEEP);
  if (scanned.size !== size)
    throw new Error(`Storage sent ${scanned.size} of an object's ${size} bytes.`);
  checkBytes(policy, file, scanned);
  checkMeta(policy, file.name, file.meta);

  const source = createSource(scanned.head, size, (range) => read(bucket, key, range));
  const identity = await identify(scanned, source, hintsOf(file));
  // Both lists, so that no entry of a token's can let in what the policy's own would not.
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
  const bytes = async (): Promise<Buffer> =>
    scanned.head.length === size ? scanned.head : read(bucket, key);
  const image = isDecodable(identity.type)
    ? await checkImage(policy, identity, size, bytes)
    : undefined;
  return { ...identity, size, sha256: scanned.sha256, image };
}
