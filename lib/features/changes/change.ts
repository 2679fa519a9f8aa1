import { SECOND } from '../../contract/limits.js';
import { fileNotFound, Problem } from '../../contract/problem.js';
import { log } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { findRecord } from '../../platform/catalog/files.js';
import { mayRead } from '../../rules/access/allow.js';
import { hasGrant, missingScope, type Actor } from '../../rules/access/caller.js';
import { isLive, isPublic, type FileRecord, type LiveFile } from '../../rules/file/record.js';
import type { FileEvent } from '../../rules/lifecycle/events.js';
import { isIn } from '../../rules/lifecycle/phase.js';
import type { Preconditions } from '../../rules/lifecycle/preconditions.js';
import { findsUpload } from '../../rules/lifecycle/show.js';
import { abandonUpload } from '../upload-modes/modes.js';
import { commit } from './commit.js';
import { catchUp, followUp, type Changing } from './follow-up.js';
import { resetPublicPath } from './public-path.js';

export interface ChangeRequest extends Preconditions {
  space: string;
  id: string;
  /** One that has a grant is held to it. */
  actor: Actor;
  /** The answer has to show the file, so the change is only for a token that may read it. */
  needsRead?: boolean;
  /** A job's file may have changed since it was chosen. Unless this holds, it is not found. */
  onlyIf?: (file: FileRecord) => boolean | Promise<boolean>;
}

/** A file before and after a change. They are the same where there was nothing to change. */
export interface Changed {
  before: FileRecord;
  after: FileRecord;
}

const ATTEMPTS = 40;
/** A 429 tells the caller that nothing was changed. A function that is stopped at its timeout cannot. */
const PATIENCE = 15 * SECOND;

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
  if (isIn(file, 'purged')) return catchUp(services, file);
  // The first try may have emptied the public path, and then failed to tell the CDN.
  await resetPublicPath(services, file, !isPublic(file));
}

/** The file's latest record, if it exists for this request. */
async function findFor(
  { table }: Changing,
  { space, id, actor, needsRead, onlyIf }: ChangeRequest,
  event: FileEvent,
): Promise<FileRecord> {
  const file = await findRecord(table, space, id);
  // A purge may be repeated until its follow-up has removed the record.
  const isPurging = event.type === 'purge' || event.type === 'abandon';
  const isGone = !file || isIn(file, 'merged') || (isIn(file, 'purged') && !isPurging);
  if (isGone || (hasGrant(actor) && !findsUpload(actor, file))) throw fileNotFound(id);
  if (onlyIf && !(await onlyIf(file))) throw fileNotFound(id);
  if (needsRead && hasGrant(actor) && !mayRead(actor, file)) throw missingScope('read');
  return file;
}

/** Applies an event to the file's latest version, and does the follow-up. It throws a refusal. */
export async function change(
  services: Changing,
  asked: ChangeRequest,
  event: FileEvent,
): Promise<Changed> {
  const { actor, ifMatch, ifView } = asked;
  const deadline = services.now() + PATIENCE;
  for (let attempt = 1; attempt <= ATTEMPTS && services.now() < deadline; attempt++) {
    const before = await findFor(services, asked, event);
    const committed = await commit(services, before, event, actor, { ifMatch, ifView });
    switch (committed.kind) {
      case 'refused':
        throw committed.problem;
      case 'unchanged':
        // A repeated verdict comes to a function that may not touch the public path.
        if (before.followed < before.version && event.type !== 'accept')
          await finish(before, () => finishRepeated(services, before));
        return { before, after: before };
      case 'stored': {
        const { file, entry } = committed;
        await finish(file, () => followUp(services, file, entry));
        await abandonUpload(services, before);
        return { before, after: file };
      }
      case 'outdated':
        await backOff(attempt);
    }
  }
  throw new Problem(
    'too_many_requests',
    'Too many requests are changing this file at once. Try again.',
  );
}

/** Both sides of a change, unless it was a purge, which leaves nothing to show. */
export const shownSidesOf = ({
  before,
  after,
}: Changed): { before: LiveFile; after: LiveFile } | undefined =>
  isLive(before) && isLive(after) ? { before, after } : undefined;
