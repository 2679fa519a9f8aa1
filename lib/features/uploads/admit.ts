import { SECOND } from '../../contract/limits.js';
import type { Policy } from '../../contract/policy.js';
import { Problem } from '../../contract/problem.js';
import type { DeclaredFile, UploadMode } from '../../contract/upload.js';
import { senderMark } from '../../rules/access/allow.js';
import { grantOf, type Caller } from '../../rules/access/caller.js';
import type { PendingFile, StoredFile, UploadTerms } from '../../rules/file/record.js';
import { authorize } from '../../rules/lifecycle/authorize.js';
import { givenLabels, labelsNamedIn, withLabelsOf } from '../../rules/lifecycle/labels.js';
import { firstRecord, type Context } from '../../rules/lifecycle/transition.js';
import { canonicalType, charsetOf, claimedType } from '../../rules/media-types/types.js';
import { mayAccept } from '../../rules/policy/accept.js';
import { checkSize, checkVisibility, refuseType } from '../../rules/policy/checks.js';
import { checkMeta } from '../../rules/policy/meta.js';
import { cleanFolder, cleanName } from '../../rules/policy/names.js';
import { refuse } from '../../rules/policy/refusal.js';
import { stepsOf } from '../upload-modes/modes.js';

/** A file as a request declares it. Only a copy can say `expiresIn: null`, for no expiry whatever its policy's is. */
export type Declared = Omit<DeclaredFile, 'expiresIn'> & { expiresIn?: number | null };

export interface Admission {
  mode: UploadMode;
  caller: Caller;
  policy: Policy;
  /** The file that this one is to replace, as far as that is known now. */
  target?: StoredFile;
  terms: Pick<UploadTerms, 'onConflict' | 'quota' | 'from' | 'ifMatch'>;
}

export function cleanPath(
  policy: Policy | undefined,
  { name, folder = '' }: Declared,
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

function checkExpiresIn({ strict }: Caller, policy: Policy, { expiresIn }: Declared): void {
  if (!strict || !expiresIn || expiresIn <= (policy.expiresIn ?? Infinity)) return;
  throw new Problem(
    'invalid_request',
    `expiresIn is ${expiresIn}, but the policy "${policy.name}" allows at most ${policy.expiresIn} seconds.`,
    { param: 'expiresIn' },
  );
}

/** Throws unless the token may do what the upload would do, as far as its declaration tells. */
function checkRights(caller: Caller, file: PendingFile, target: StoredFile | undefined): void {
  // A replaced file keeps its id and its owner.
  const after = target ? { ...file, id: target.id, owner: target.owner } : file;
  const problem = authorize(caller, target, after);
  if (problem) throw problem;
}

/**
 * The checks that need no bytes. It throws the refusal. The record that it gives is in the mode `put`,
 * until the mode that was asked for has set itself up.
 */
export function admit(
  context: Context,
  { caller, policy, mode, target, terms }: Admission,
  declared: Declared,
  id: string,
): PendingFile {
  const { name, folder } = cleanPath(policy, declared);
  const { size = 0, visibility = policy.visibility[0] ?? 'private' } = declared;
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
  checkExpiresIn(caller, policy, declared);

  const now = context.now();
  const mayReplace = declared.replaces !== undefined || terms.onConflict === 'replace';
  const named = labelsNamedIn({ ...declared, expiresAt: declared.expiresIn });
  const isTargetAnothers = target !== undefined && target.owner !== caller.sub;
  const own = firstRecord(
    {
      space: caller.space,
      spaceName: caller.spaceName,
      id,
      name,
      size,
      type,
      policy: policy.name,
      owner: caller.sub,
      ...givenLabels({ ...declared, folder, visibility, expiresAt: undefined }),
      expiresAt: expiresIn ? now + expiresIn * SECOND : undefined,
      backdated: declared.createdAt === undefined ? undefined : true,
      sender: mayReplace ? senderMark(caller, isTargetAnothers) : undefined,
      upload: {
        mode: 'put',
        deadline: now + timeToUpload,
        declaredType: hints.type,
        declaredCharset: charsetOf(declared.type),
        narrowing: caller.narrowing,
        sha256: declared.sha256?.toLowerCase(),
        userAgent: caller.userAgent,
        grant: mayReplace || caller.allow ? grantOf(caller) : undefined,
        replaces: declared.replaces,
        ifRevision: declared.ifRevision,
        named: mayReplace ? named : undefined,
        ...terms,
      },
    },
    context,
  );
  const file = target ? withLabelsOf(target, own, named) : own;
  checkMeta(policy, name, file.meta);
  checkRights(caller, file, target);
  return file;
}
