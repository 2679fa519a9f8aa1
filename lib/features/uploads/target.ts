import type { Policy } from '../../contract/policy.js';
import { fileNotFound } from '../../contract/problem.js';
import type { Grant } from '../../contract/token.js';
import { readClaim, type Claim } from '../../platform/catalog/claims.js';
import { findRecord, someRecords } from '../../platform/catalog/files.js';
import { isVisible, requireAllowed } from '../../rules/access/allow.js';
import { mayRead, requireScope } from '../../rules/access/caller.js';
import type { FileRecord, StoredFile, UploadTerms } from '../../rules/file/record.js';
import { wrongState } from '../../rules/file/states.js';
import { refuse } from '../../rules/policy/refusal.js';
import { findAtPath } from '../listing/lookup.js';
import type { Needs } from '../services/services.js';

export interface Destination extends Pick<UploadTerms, 'replaces' | 'onConflict'> {
  space: string;
  folder: string;
  name: string;
}

/** The index of names may not have these yet. */
const NEWEST = 20;

function replaceable(grant: Grant, id: string, file: FileRecord | undefined): StoredFile {
  requireScope(grant, 'write');
  if (!file || file.view === 'purged' || !isVisible(grant, file)) throw fileNotFound(id);
  // The upload's state shows the file.
  if (!mayRead(grant, file)) requireScope(grant, 'read');
  requireAllowed(grant, 'write', file);
  if (file.view !== 'ready') throw wrongState(file, 'it cannot be replaced');
  return file;
}

/** A file that the grant cannot see is in nobody's way. */
async function fileInTheWay(
  services: Needs,
  grant: Grant,
  path: Destination,
  holder?: string,
): Promise<FileRecord | undefined> {
  const { table } = services;
  const [claimed, newest, indexed] = await Promise.all([
    holder === undefined ? undefined : findRecord(table, path.space, holder),
    someRecords(table, path.space, NEWEST, true),
    findAtPath(services, path.space, grant, path),
  ]);
  return [claimed, ...newest, indexed]
    .filter(
      (file) =>
        file?.view === 'ready' &&
        file.folder === path.folder &&
        file.name === path.name &&
        isVisible(grant, file),
    )
    .reduce((latest, file) => ((file?.id ?? '') > (latest?.id ?? '') ? file : latest), undefined);
}

/** The file that an upload is to replace, if any, and its claim on its path. It throws the refusal. */
export async function findTarget(
  services: Needs,
  grant: Grant,
  policy: Policy | undefined,
  destination: Destination,
): Promise<{ target?: StoredFile; claim?: Claim }> {
  const { space, name, replaces, onConflict } = destination;
  if (replaces !== undefined)
    return {
      target: replaceable(grant, replaces, await findRecord(services.table, space, replaces)),
    };
  if (!onConflict) return {};
  const claim = await readClaim(services.table, destination);
  const other = await fileInTheWay(services, grant, destination, claim.holder);
  if (other && onConflict === 'refuse')
    throw refuse(policy, 'already_exists', 'That folder has a file named {name} already.', {
      name,
    });
  return { target: other && replaceable(grant, other.id, other), claim };
}
