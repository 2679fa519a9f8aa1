import type { Policy } from '../../contract/policy.js';
import { Problem } from '../../contract/problem.js';
import type { DeclaredFile, UploadMode } from '../../contract/upload.js';
import type { Caller } from '../../rules/access/caller.js';
import { createdAt } from '../../rules/file/ids.js';
import type { PendingFile, UploadTerms } from '../../rules/file/record.js';
import { canonicalType, charsetOf, claimedType } from '../../rules/media-types/types.js';
import { mayAccept } from '../../rules/policy/accept.js';
import { checkSize, checkVisibility, refuseType } from '../../rules/policy/checks.js';
import { checkMeta } from '../../rules/policy/meta.js';
import { cleanFolder, cleanName, cleanTags } from '../../rules/policy/names.js';
import { refuse } from '../../rules/policy/refusal.js';
import { stepsOf } from '../upload-modes/modes.js';

/** An upload that has passed the early checks, before its mode has set anything up. */
export type Admitted = Omit<PendingFile, 'upload'> & { upload: UploadTerms };

export interface Admission {
  mode: UploadMode;
  caller: Caller;
  policy: Policy;
  grace: number;
}

function cleanPath(
  policy: Policy,
  { name, folder = '' }: DeclaredFile,
): { name: string; folder: string } {
  try {
    return { name: cleanName(name), folder: cleanFolder(folder) };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw refuse(policy, 'invalid_name', '{reason}', {
      name: name.slice(0, 255).toWellFormed(),
      reason: error.message,
    });
  }
}

/** The checks that need no bytes. It throws the refusal. */
export function admit(
  { caller, policy, grace, mode }: Admission,
  declared: DeclaredFile,
  id: string,
): Admitted {
  const { name, folder } = cleanPath(policy, declared);
  const { size = 0, meta = {}, visibility = policy.visibility[0] ?? 'private' } = declared;
  const { mostBytes, timeToUpload } = stepsOf(mode);
  if (declared.size !== undefined) checkSize(policy, name, size);
  if (size > mostBytes) {
    throw new Problem(
      'too_large',
      `${name} is above 5 GiB, the limit of the mode "${mode}". Use "multipart".`,
    );
  }
  const hints = { name, type: canonicalType(declared.type) };
  const type = claimedType(hints);
  if (policy.accept && !mayAccept(policy.accept, hints))
    throw refuseType(policy, 'type_not_accepted', name, type);
  checkVisibility(policy, name, visibility);
  checkMeta(policy, name, meta);

  const now = createdAt(id);
  return {
    view: 'pending',
    space: caller.space,
    spaceName: caller.spaceName,
    id,
    name,
    folder,
    size,
    type,
    policy: policy.name,
    visibility,
    owner: caller.sub,
    tags: cleanTags(declared.tags ?? []),
    meta,
    focus: declared.focus,
    updatedAt: now,
    version: 1,
    followed: 1,
    due: now + grace,
    upload: {
      deadline: now + timeToUpload,
      declaredType: hints.type,
      declaredCharset: charsetOf(declared.type),
      narrowing: caller.narrowing,
      sha256: declared.sha256?.toLowerCase(),
      userAgent: caller.userAgent,
    },
  };
}
