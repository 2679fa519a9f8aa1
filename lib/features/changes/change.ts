import type { Action } from '../../contract/file.js';
import { SECOND } from '../../contract/limits.js';
import { fileNotFound, Problem, quote } from '../../contract/problem.js';
import { log } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { findRecord } from '../../platform/catalog/files.js';
import { isVisible, requireAllowed } from '../../rules/access/allow.js';
import { mayRead, requireScope, type Actor, type Caller } from '../../rules/access/caller.js';
import { isPublic, type FileRecord } from '../../rules/file/record.js';
import { seesUpload } from '../access/find.js';
import { commit } from './commit.js';
import { catchUp, followUp, type Changing } from './follow-up.js';
import { resetPublicPath } from './public-path.js';

export interface ChangeRequest {
  space: string;
  id: string;
  actor: Actor | Caller;
  ifMatch?: string;
  /** The change shows the file, or could lead to its bytes, so it is only for a caller that may read it. */
  needsRead?: boolean;
  /** A job's file may have changed since it was chosen. Unless this holds, it is not found. */
  onlyIf?: (file: FileRecord) => boolean;
}

const ATTEMPTS = 40;
/** A 429 tells the caller that nothing was changed. A function that is stopped at its timeout cannot. */
const PATIENCE = 15 * SECOND;

export const etagOf = (file: { version: number }): string => `"${file.version}"`;

function checkVersion(file: FileRecord, ifMatch: string | undefined): void {
  const tags = ifMatch?.split(',').map((tag) => tag.trim().replace(/^W\//, '').replaceAll('"', ''));
  if (!tags || tags.includes('*') || tags.includes(String(file.version))) return;
  throw new Problem('version_mismatch', `The file has changed: its ETag is now ${etagOf(file)}.`, {
    param: 'If-Match',
  });
}

/**
 * The change is stored by now, so the caller is told that it succeeded even if its follow-up fails:
 * the sweeper does that again. The exception is a withdrawn file, which may then still be served.
 */
async function finish(file: FileRecord, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (file.exposed && !isPublic(file)) throw error;
    log.warn('a follow-up was left to the sweeper', { id: file.id, error });
  }
}

/** A request that changes nothing may be the repeat of one that failed after its change was stored. */
async function finishRepeated(services: Changing, file: FileRecord): Promise<void> {
  if (file.view === 'purged') return catchUp(services, file);
  // The first try may have emptied the public path, and then failed to tell the CDN.
  await resetPublicPath(services, file, !isPublic(file));
}

/** Holds a change to the caller's rules. Its own pending upload it may always abandon. */
function checkRules(
  caller: Caller,
  action: Action,
  file: FileRecord,
  wanted: () => FileRecord,
): void {
  const isAbandoning = file.view === 'pending' && file.owner === caller.sub;
  if (action === 'trashed' || action === 'purged')
    return void (isAbandoning || requireAllowed(caller, 'delete', file));
  requireAllowed(caller, 'write', file);
  const next = wanted();
  requireAllowed(caller, 'write', next, 'as it would be');
  // To let a file expire sooner is to delete it.
  if ((next.expiresAt ?? Infinity) >= (file.expiresAt ?? Infinity)) return;
  requireScope(caller, 'delete');
  requireAllowed(caller, 'delete', file);
}

function isFound({ actor, onlyIf }: ChangeRequest, action: Action, file: FileRecord): boolean {
  if (file.view === 'purged' && (action !== 'purged' || file.mergedInto)) return false;
  const isSeen =
    !('scopes' in actor) ||
    (file.view === 'purged' ? isVisible(actor, file) : seesUpload(actor, file));
  return isSeen && (onlyIf?.(file) ?? true);
}

/** A caller that may not read a file is told that a change was refused, but nothing that would describe the file. */
function decide<Next extends FileRecord>(
  asked: ChangeRequest,
  action: Action,
  file: FileRecord,
  next: (file: FileRecord) => Next,
): Next {
  try {
    if ('scopes' in asked.actor && file.view !== 'purged')
      checkRules(asked.actor, action, file, () => next(file));
    checkVersion(file, asked.ifMatch);
    return next(file);
  } catch (error) {
    if (!(error instanceof Problem) || !('scopes' in asked.actor) || mayRead(asked.actor, file))
      throw error;
    throw new Problem(
      error.code,
      `This cannot be done to the file ${quote(file.id)}. A token with the scope "read" is told why.`,
    );
  }
}

/** Applies `next` to the file's latest version. Where there is nothing to change, it gives that same file. */
export async function change<Next extends FileRecord>(
  services: Changing,
  asked: ChangeRequest,
  action: Action,
  next: (file: FileRecord) => Next,
): Promise<Next> {
  const { space, id, actor } = asked;
  const deadline = services.now() + PATIENCE;
  for (let attempt = 1; attempt <= ATTEMPTS && services.now() < deadline; attempt++) {
    const file = await findRecord(services.table, space, id);
    if (!file || !isFound(asked, action, file)) throw fileNotFound(id);
    if (asked.needsRead && 'scopes' in actor && !mayRead(actor, file)) requireScope(actor, 'read');
    const wanted = decide(asked, action, file, next);
    if (wanted === file) {
      if (file.followed < file.version) await finish(file, () => finishRepeated(services, file));
      return wanted;
    }
    const version = await commit(services, file, wanted, action, actor);
    if (version) {
      await finish(version.file, () => followUp(services, version.file, version.entry));
      return { ...wanted, ...version.file };
    }
    await backOff(attempt);
  }
  throw new Problem(
    'too_many_requests',
    'Too many requests are changing this file at once. Try again.',
  );
}
