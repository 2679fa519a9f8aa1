import { DAY, SECOND } from '../../contract/limits.js';
import type { Policy } from '../../contract/policy.js';
import type { Claim } from '../../platform/catalog/claims.js';
import type { Version } from '../../platform/catalog/versions.js';
import { requireAllowed } from '../../rules/access/allow.js';
import {
  commonFields,
  type PendingFile,
  type PurgedFile,
  type StoredFile,
} from '../../rules/file/record.js';
import { replaced } from '../../rules/file/revisions.js';
import { quotaOf } from '../../rules/policy/quota.js';
import { commit } from '../changes/commit.js';
import { hasPublicCopy, makePublicCopy } from '../delivery/exposure.js';
import type { Needs } from '../services/services.js';
import { uploaderOf } from './reject.js';

/** An upload whose bytes have been checked and staged, and where they are to go. */
export interface Checked {
  upload: PendingFile;
  staged: StoredFile;
  policy: Policy;
  target?: StoredFile;
  claim?: Claim;
}

/** Long enough for a person to come back after a weekend. */
const USUAL_REVIEW_TIME = 3 * DAY;

/** Bytes that come from a stored file have been through that. */
export const needsReview = (policy: Policy, { upload }: PendingFile): boolean =>
  policy.review === true && !upload.from;

/** What the file will be, held to the uploader's rule. */
function outcomeOf({ now }: Needs, { upload, staged, policy, target }: Checked): StoredFile {
  const file = target ? replaced(target, staged, policy.revisions ?? 0, now()) : staged;
  if (upload.upload.grant) requireAllowed(upload.upload.grant, 'write', file, 'as it turned out');
  return file;
}

/** Keeps the checked bytes, and nothing else of the staging. Once they are accepted, they are staged anew from there. */
function holdForReview(
  services: Needs,
  { upload, staged, policy }: Checked,
): Promise<Version | undefined> {
  const { id, objectName, type, size, sha256 } = staged;
  const held: PendingFile = {
    ...upload,
    ...{ type, size, requeued: undefined },
    upload: { ...upload.upload, sha256, from: { id, objectName } },
    reviewBy:
      services.now() + (policy.reviewWithin ? policy.reviewWithin * SECOND : USUAL_REVIEW_TIME),
  };
  return commit(services, upload, held, 'review', uploaderOf(upload));
}

/** All that is left of an upload that has replaced a file. The sweeper tidies up after it. */
function merged({ now, grace }: Needs, upload: PendingFile, target: StoredFile): PurgedFile {
  const version = upload.version + 1;
  return {
    ...commonFields(upload),
    ...{ view: 'purged', mergedInto: target.id, name: '', folder: '', meta: {}, tags: [] },
    ...{ version, followed: version, updatedAt: now(), due: now() + grace },
  };
}

/** Stores the verdict on checked bytes. Undefined where another change came first. It throws a refusal. */
export async function settle(
  services: Needs<'storage'>,
  checked: Checked,
): Promise<Version | undefined> {
  const { upload, policy, target, claim } = checked;
  const file = outcomeOf(services, checked);
  if (needsReview(policy, upload)) return holdForReview(services, checked);

  const terms = {
    quota: quotaOf(services.settings, upload.upload.quota),
    claim: claim?.for(file.id, services.now()),
  };
  if (target)
    return commit(services, target, file, 'replaced', uploaderOf(upload), {
      ...terms,
      also: [upload, merged(services, upload, target)],
    });
  // The public copy can be made before the record is stored, since its random key is in no link yet.
  if (hasPublicCopy(services, file)) await makePublicCopy(services, file);
  return commit(services, upload, file, 'ready', uploaderOf(upload), terms);
}
