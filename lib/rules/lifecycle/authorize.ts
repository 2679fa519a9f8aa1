import type { Allowed } from '../../contract/file.js';
import { Problem, quote } from '../../contract/problem.js';
import type { Grant, Scope } from '../../contract/token.js';
import { isInRule, mayRead, ruleDigest } from '../access/allow.js';
import { hasScope, missingScope } from '../access/caller.js';
import {
  isLive,
  isStored,
  type FileRecord,
  type LiveFile,
  type PendingFile,
  type StoredFile,
} from '../file/record.js';
import { BEING_CHECKED, isIn, isPending } from './phase.js';

// The one judge of writes. It looks at what a change does to a record, and never at the route or
// the job that asks for it, so every way to an effect needs the same rights.

/** One thing that a token needs for a change. */
type Need =
  | { kind: 'scope'; scope: Scope; doing?: string }
  /** `state` says which form of the file is meant, as in "as it would be". */
  | { kind: 'rule'; right: 'write' | 'delete'; file: LiveFile; state: string }
  | { kind: 'reading'; file: LiveFile }
  | { kind: 'policy'; name: string }
  /** The scope `delete`, with the code that refusing to abandon an upload has. */
  | { kind: 'othersUpload' };

const inWriteRule = (file: LiveFile, state: string): Need => ({
  kind: 'rule',
  right: 'write',
  file,
  state,
});

const toWrite = (file: StoredFile): Need[] => [
  { kind: 'scope', scope: 'write' },
  inWriteRule(file, 'as it is'),
];

/** Whoever replaces a file is shown it, and uploads under its policy. */
const toReplace = (file: StoredFile): Need[] => [
  ...toWrite(file),
  { kind: 'reading', file },
  { kind: 'policy', name: file.policy },
];

/** A token may take back what it sent, or could have sent, without the right to delete. */
function isOwnUpload(grant: Grant, file: PendingFile): boolean {
  if (file.owner !== grant.sub || !hasScope(grant, 'upload')) return false;
  // Its bytes may have turned out to be outside the rule that it was started under.
  const starter = file.upload.grant;
  const hasSameRule = starter && ruleDigest(starter, 'write') === ruleDigest(grant, 'write');
  return hasSameRule || isInRule(grant, 'write', file);
}

function toDelete(grant: Grant, file: LiveFile, doing?: string): Need[] {
  if (isPending(file) && isOwnUpload(grant, file)) return [];
  return [
    isPending(file) ? { kind: 'othersUpload' } : { kind: 'scope', scope: 'delete', doing },
    { kind: 'rule', right: 'delete', file, state: 'as it is' },
  ];
}

/** For a stored file that stays. `after` is pending where it is a replacement as its upload declares it. */
function toChange(grant: Grant, before: StoredFile, after: LiveFile): Need[] {
  const isReplaced = !isStored(after) || after.objectName !== before.objectName;
  const needs = isReplaced ? toReplace(before) : toWrite(before);
  needs.push(inWriteRule(after, isPending(after) ? 'as it is declared' : 'as it would be'));

  // Either of these could hand the token the bytes of a file that it may not read.
  const isPublished = after.visibility === 'public' && before.visibility !== 'public';
  if (isPublished || isIn(before, 'trashed')) needs.push({ kind: 'reading', file: before });

  const expiresSooner = (after.expiresAt ?? Infinity) < (before.expiresAt ?? Infinity);
  if (expiresSooner) needs.push(...toDelete(grant, before, 'Making a file expire sooner'));
  return needs;
}

function needsOf(grant: Grant, before: FileRecord | undefined, after: FileRecord): Need[] {
  // Nothing is left of such a file to change.
  if (before && !isLive(before)) return [];
  if (!isLive(after) || isIn(after, 'trashed')) return before ? toDelete(grant, before) : [];
  if (!before)
    return [
      { kind: 'scope', scope: 'upload' },
      { kind: 'policy', name: after.policy },
      inWriteRule(after, 'as it is declared'),
    ];
  if (isStored(before)) return toChange(grant, before, after);
  // An upload settles under the token that started it.
  if (isIn(before, ...BEING_CHECKED))
    return isStored(after) ? [inWriteRule(after, 'as it turned out')] : [];
  // What is left is a review's verdict.
  return [{ kind: 'scope', scope: 'admin' }];
}

function isMet(grant: Grant, need: Need): boolean {
  switch (need.kind) {
    case 'scope':
      return hasScope(grant, need.scope);
    case 'rule':
      return isInRule(grant, need.right, need.file);
    case 'reading':
      return mayRead(grant, need.file);
    case 'policy':
      return grant.policies?.includes(need.name) ?? true;
    case 'othersUpload':
      return hasScope(grant, 'delete');
  }
}

function refusalFor(need: Need): Problem {
  switch (need.kind) {
    case 'scope':
      return missingScope(need.scope, need.doing);
    case 'rule':
      return new Problem(
        'not_allowed',
        `The token's rule for "${need.right}" does not allow ${quote(need.file.name)} ${need.state}.`,
      );
    case 'reading':
      return missingScope('read');
    case 'policy':
      return new Problem(
        'policy_not_granted',
        `This token may not use the policy ${quote(need.name)}.`,
        { param: 'policy' },
      );
    case 'othersUpload':
      return new Problem(
        'not_owner',
        'Abandoning an upload of another subject\'s, or one outside the rule for "write", needs the scope "delete".',
      );
  }
}

/** Why a token may not turn `before` into `after`, or undefined where it may. A new upload has no `before`. */
export function authorize(
  grant: Grant,
  before: FileRecord | undefined,
  after: FileRecord,
): Problem | undefined {
  const unmet = needsOf(grant, before, after).find((need) => !isMet(grant, need));
  return unmet && refusalFor(unmet);
}

/** What `authorize` would let the token do to the file as it is. A change can still be refused for what it would make of it. */
export function allowedOn(grant: Grant, file: LiveFile): Allowed[] {
  const meets = (needs: Need[]): boolean => needs.every((need) => isMet(grant, need));
  const allowed: Allowed[] = [];
  if (isStored(file) && meets([...toWrite(file), { kind: 'reading', file }])) allowed.push('write');
  if (isIn(file, 'ready') && meets(toReplace(file))) allowed.push('replace');
  // To abandon an upload takes less, but has a route of its own.
  if (hasScope(grant, 'delete') && meets(toDelete(grant, file))) allowed.push('delete');
  return allowed;
}
