import type { Policy } from '../../contract/policy.js';
import type { Claim } from '../../platform/catalog/claims.js';
import type { PendingFile, StoredFile } from '../../rules/file/record.js';
import { decide } from '../../rules/lifecycle/decide.js';
import { quotaOf } from '../../rules/policy/quota.js';
import { commit, type Committed } from '../changes/commit.js';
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

/** Copies and restores skip review, because their bytes passed it once. So have those of an accepted upload. */
export const needsReview = (policy: Policy, { upload }: PendingFile): boolean =>
  policy.review === true && !upload.from;

/** Makes checked bytes a new file or a file's next revision, or holds them for a review. */
export async function settle(
  services: Needs<'storage'>,
  { upload, staged, policy, target, claim }: Checked,
): Promise<Committed> {
  const uploader = uploaderOf(upload);
  const file = target ?? upload;
  const event = { type: target ? 'replace' : 'pass', checked: staged } as const;

  // Decided ahead of the commit, so that no reviewer sees what would be refused anyway, and no copy of it is public.
  const decided = decide(file, event, uploader, services);
  if (decided.kind !== 'changed') return decided;
  if (needsReview(policy, upload))
    return commit(services, upload, { type: 'hold', checked: staged }, uploader);

  // The public copy can be made before the record is stored, since its random key is in no link yet.
  if (!target && hasPublicCopy(services, staged)) await makePublicCopy(services, staged);
  return commit(services, file, event, uploader, {
    quota: quotaOf(services.settings, upload.upload.quota),
    claim: claim?.for(file.id, services.now()),
    upload: target && upload,
  });
}
