import type { Policy } from '../../contract/policy.js';
import { fileNotFound, Problem, quote } from '../../contract/problem.js';
import type { Grant } from '../../contract/token.js';
import { readClaim, type Claim } from '../../platform/catalog/claims.js';
import { findRecord, someRecords } from '../../platform/catalog/files.js';
import { isInRule, isVisible, mayRead, ruleOf } from '../../rules/access/allow.js';
import { hasScope, missingScope, requireScope } from '../../rules/access/caller.js';
import {
  isLive,
  type FileRecord,
  type StoredFile,
  type UploadTerms,
} from '../../rules/file/record.js';
import { parseFilter } from '../../rules/filter/parse.js';
import { allOf, type Filter } from '../../rules/filter/tree.js';
import { isIn, wrongState } from '../../rules/lifecycle/phase.js';
import { unmetPrecondition } from '../../rules/lifecycle/preconditions.js';
import { refuse } from '../../rules/policy/refusal.js';
import type { Settings } from '../../rules/settings/settings.js';
import { findAtPath } from '../listing/lookup.js';
import type { Needs } from '../services/services.js';

export interface Destination extends Pick<
  UploadTerms,
  'replaces' | 'onConflict' | 'ifRevision' | 'ifMatch'
> {
  space: string;
  folder: string;
  name: string;
}

/** The index of names may not have these yet. */
const NEWEST = 20;

/** The file, if the token finds it ready and as it expects. Whether it may be replaced is for `authorize` to say. */
function asTarget(
  grant: Grant,
  id: string,
  file: FileRecord | undefined,
  { ifMatch, ifRevision }: Destination,
): StoredFile {
  requireScope(grant, 'write');
  if (!isLive(file) || !isVisible(grant, file)) throw fileNotFound(id);
  // Polling the upload reveals the target, and so do the refusals below.
  if (!mayRead(grant, file)) throw missingScope('read');
  if (!isIn(file, 'ready')) throw wrongState(file, 'it cannot be replaced');
  const problem = unmetPrecondition(file, { ifMatch, ifRevision });
  if (problem) throw problem;
  return file;
}

/** A replaced file keeps its policy. Under `strict` an upload's other one is not ignored, as it may be the one with a review. */
export function checkSamePolicy({ strict }: Settings, target: StoredFile, policy: string): void {
  if (!strict || policy === target.policy) return;
  throw new Problem(
    'invalid_request',
    `${quote(target.name)} keeps its policy ${quote(target.policy)}, so an upload under ${quote(policy)} cannot replace it.`,
    { param: 'policy' },
  );
}

/**
 * The files that can be in a token's way, where that is not all. A conflict tells that a name is taken, so a token
 * without the scope `read` meets one only where it may write itself, or with its own subject's file.
 */
function conflictsFor(grant: Grant): Filter | undefined {
  const [read, write] = [ruleOf(grant, 'read'), ruleOf(grant, 'write')];
  if (!write || hasScope(grant, 'read')) return read;
  const own = parseFilter('owner = $sub', { subject: grant.sub, claims: new Map() });
  return allOf(read, { op: 'or', parts: [own, write] });
}

async function fileInTheWay(
  services: Needs,
  grant: Grant,
  path: Destination,
  holder?: string,
): Promise<StoredFile | undefined> {
  const { table } = services;
  const [claimed, newest, indexed] = await Promise.all([
    holder === undefined ? undefined : findRecord(table, path.space, holder),
    someRecords(table, path.space, NEWEST, true),
    findAtPath(services, path.space, conflictsFor(grant), path),
  ]);
  let latest: StoredFile | undefined;
  for (const file of [claimed, ...newest, indexed]) {
    if (!isIn(file, 'ready') || file.folder !== path.folder || file.name !== path.name) continue;
    if (!isVisible(grant, file) || !(mayRead(grant, file) || isInRule(grant, 'write', file)))
      continue;
    if (!latest || file.id > latest.id) latest = file;
  }
  return latest;
}

/** The file that an upload is to replace, if any, and its claim on its path. It throws the refusal. */
export async function findTarget(
  services: Needs,
  grant: Grant,
  policy: Policy | undefined,
  destination: Destination,
): Promise<{ target?: StoredFile; claim?: Claim }> {
  const { space, name, replaces, onConflict } = destination;
  if (replaces !== undefined) {
    const named = await findRecord(services.table, space, replaces);
    return { target: asTarget(grant, replaces, named, destination) };
  }
  if (!onConflict) return {};
  const claim = await readClaim(services.table, destination);
  const other = await fileInTheWay(services, grant, destination, claim.holder);
  if (other && onConflict === 'refuse')
    throw refuse(policy, 'already_exists', 'That folder has a file named {name} already.', {
      name,
    });
  return { target: other && asTarget(grant, other.id, other, destination), claim };
}
