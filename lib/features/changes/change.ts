import type { Action } from '../../contract/file.js';
import { fileNotFound, Problem } from '../../contract/problem.js';
import { log } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { findRecord } from '../../platform/catalog/files.js';
import type { HistoryEntry } from '../../platform/catalog/history.js';
import type { Actor } from '../../rules/access/caller.js';
import { isPublic, type FileRecord } from '../../rules/file/record.js';
import { commit } from './commit.js';
import { followUp, type Changing } from './follow-up.js';

export interface ChangeRequest {
  space: string;
  id: string;
  actor: Actor;
  ifMatch?: string;
}

const ATTEMPTS = 40;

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
async function finish(services: Changing, file: FileRecord, entry?: HistoryEntry): Promise<void> {
  try {
    await followUp(services, file, entry);
  } catch (error) {
    if (file.exposed && !isPublic(file)) throw error;
    log.warn('a follow-up was left to the sweeper', { id: file.id, error });
  }
}

/** Applies `next` to the file's latest version. Where there is nothing to change, it gives that same file. */
export async function change<Next extends FileRecord>(
  services: Changing,
  { space, id, actor, ifMatch }: ChangeRequest,
  action: Action,
  next: (file: FileRecord) => Next,
): Promise<Next> {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const file = await findRecord(services.table, space, id);
    if (!file || (file.view === 'purged' && action !== 'purged')) throw fileNotFound(id);
    checkVersion(file, ifMatch);
    const wanted = next(file);
    if (wanted === file) {
      if (file.followed < file.version) await finish(services, file);
      return wanted;
    }
    const committed = await commit(services, file, wanted, action, actor);
    if (committed) {
      await finish(services, committed.file, committed.entry);
      return { ...wanted, ...committed.file };
    }
    await backOff(attempt);
  }
  throw new Problem(
    'too_many_requests',
    'Too many requests are changing this file at once. Try again.',
  );
}
