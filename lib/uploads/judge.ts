import type { PendingFile } from '../catalog/record.js';
import { limits, MiB } from '../contract/limits.js';
import type { Policy } from '../contract/policy.js';
import { orProblem, Problem, quote } from '../contract/problem.js';
import { isActive } from '../delivery/headers.js';
import type { Examined } from '../images/examine.js';
import { isDecodable } from '../images/types.js';
import { identify, isExecutable, type Identity } from '../inspect/identify.js';
import { scan, type Scanned } from '../inspect/scan.js';
import { createSource } from '../inspect/source.js';
import { accepts } from '../policy/accept.js';
import { narrow } from '../policy/grant.js';
import { checkMeta } from '../policy/meta.js';
import { refuse } from '../policy/refusal.js';
import { checkSize, refuseType } from '../policy/rules.js';
import type { Hints } from '../policy/types.js';
import { policyNamed, type Settings } from '../settings/settings.js';
import { open, read, type Bucket } from '../storage/bucket.js';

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
    const { examineImage } = await import('../images/examine.js');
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
