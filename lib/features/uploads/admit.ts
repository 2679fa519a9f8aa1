import { SECOND } from '../../contract/limits.js';
import type { Policy } from '../../contract/policy.js';
import { Problem } from '../../contract/problem.js';
import type { DeclaredFile, UploadMode } from '../../contract/upload.js';
import { requireAllowed } from '../../rules/access/allow.js';
import { grantOf, type Caller } from '../../rules/access/caller.js';
import {
  LABELS,
  type PendingFile,
  type StoredFile,
  type UploadTerms,
} from '../../rules/file/record.js';
import { withLabelsOf } from '../../rules/file/revisions.js';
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
  now: number;
  /** The file that this one is to replace, as far as that is known now. */
  target?: StoredFile;
  terms: Pick<UploadTerms, 'onConflict' | 'quota' | 'from'>;
}

export function cleanPath(
  policy: Policy | undefined,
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
  { caller, policy, grace, mode, now, target, terms }: Admission,
  declared: DeclaredFile,
  id: string,
): Admitted {
  const { name, folder } = cleanPath(policy, declared);
  const { size = 0, meta = {}, visibility = policy.visibility[0] ?? 'private' } = declared;
  const { expiresIn = policy.expiresIn } = declared;
  const { mostBytes, timeToUpload } = stepsOf(mode);
  if (declared.size !== undefined) checkSize(policy, name, size);
  if (size > mostBytes && !terms.from) {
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

  const mayReplace = declared.replaces !== undefined || terms.onConflict === 'replace';
  const given = { ...declared, expiresAt: declared.expiresIn };
  const named = LABELS.filter((label) => given[label] !== undefined);
  const own: Admitted = {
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
    expiresAt: expiresIn && now + expiresIn * SECOND,
    backdated: declared.createdAt === undefined ? undefined : true,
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
      grant: mayReplace || caller.allow ? grantOf(caller) : undefined,
      replaces: declared.replaces === undefined ? undefined : target?.id,
      named: mayReplace ? named : undefined,
      ...terms,
    },
  };
  const file = target ? withLabelsOf(target, own, named) : own;
  checkMeta(policy, name, file.meta);
  const asDeclared = {
    ...file,
    id: target?.id ?? id,
    owner: target?.owner ?? file.owner,
    upload: { ...file.upload, mode: 'put' },
  } as const;
  requireAllowed(caller, 'write', asDeclared, 'as it is declared');
  return file;
}
