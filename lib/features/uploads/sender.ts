import { LABEL_NAMES } from '../../contract/labels.js';
import { Problem } from '../../contract/problem.js';
import { RIGHTS, type Grant, type Right } from '../../contract/token.js';
import { ruleOf } from '../../rules/access/allow.js';
import { hasScope, type Caller } from '../../rules/access/caller.js';
import type { PendingFile } from '../../rules/file/record.js';
import { testsIn } from '../../rules/filter/tree.js';
import { authorize } from '../../rules/lifecycle/authorize.js';
import { narrow } from '../../rules/policy/grant.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import type { Settings } from '../../rules/settings/settings.js';
import { takesAnySize } from '../upload-modes/modes.js';

// An upload's bytes are checked against the token that started it. So another token of its subject may
// send them only if that check holds it to its own limits too.

/** The fields that the bytes cannot change. */
const DECLARED_FIELDS = ['id', 'name', 'owner', 'policy', 'createdAt', ...LABEL_NAMES];

/** Whether the caller's rule leaves out no file that the starter's takes in. */
function hasWiderRule(caller: Grant, starter: Grant | undefined, right: Right): boolean {
  const texts = caller.allow?.[right];
  if (!texts) return true;
  const isReadAlike = caller.claims === starter?.claims && caller.strict === starter?.strict;
  return isReadAlike && texts.every((text) => starter?.allow?.[right]?.includes(text));
}

function hasEveryRightOf(caller: Grant, starter: Grant): boolean {
  const { policies } = caller;
  return (
    starter.scopes.every((scope) => scope === 'admin' || hasScope(caller, scope)) &&
    RIGHTS.every((right) => hasWiderRule(caller, starter, right)) &&
    (!policies || starter.policies?.every((name) => policies.includes(name)) === true)
  );
}

/** Whether all bytes that the upload would take are within the caller's `maxSize` and `accept`. */
function takesNoOtherBytes(settings: Settings, caller: Caller, file: PendingFile): boolean {
  const policy = policyNamed(settings, file.policy);
  // Without its policy, the upload takes no bytes at all.
  if (!policy) return true;
  const [own, upload] = [narrow(policy, caller.narrowing), narrow(policy, file.upload.narrowing)];
  const largest = takesAnySize(file) ? upload.maxSize : file.size;
  const fitsTypes = !own.accept || upload.accept?.every((type) => own.accept?.includes(type));
  return largest <= own.maxSize && fitsTypes === true;
}

function couldHaveStarted(caller: Caller, file: PendingFile): boolean {
  const { grant: starter, named } = file.upload;
  // What a replacement does depends on its target, which may yet change.
  if (named && starter) return hasEveryRightOf(caller, starter);
  if (hasWiderRule(caller, starter, 'write')) return caller.policies?.includes(file.policy) ?? true;
  const rule = ruleOf(caller, 'write');
  const testsBytes =
    rule &&
    testsIn(rule).some(
      ({ field }) => field.holds !== 'meta' && !DECLARED_FIELDS.includes(field.name),
    );
  return !testsBytes && !authorize(caller, undefined, file);
}

export const notOwner = (): Problem =>
  new Problem('not_owner', 'Only the subject that started an upload may send its bytes.');

/** Throws unless the caller may send a pending upload's bytes. */
export function requireSender(settings: Settings, caller: Caller, file: PendingFile): void {
  if (file.owner !== caller.sub) throw notOwner();
  if (couldHaveStarted(caller, file) && takesNoOtherBytes(settings, caller, file)) return;
  throw new Problem(
    'not_allowed',
    'This upload was started by a token with more rights, so this token may not send its bytes. Start a new upload.',
  );
}
