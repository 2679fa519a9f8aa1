import type { Problem } from '../../contract/problem.js';
import { log, metrics } from '../../platform/aws/log.js';
import type { Actor } from '../../rules/access/caller.js';
import { commonFields, type PendingFile } from '../../rules/file/record.js';
import { commit } from '../changes/commit.js';
import { followUp, type Changing } from '../changes/follow-up.js';

export const uploaderOf = (file: PendingFile): { sub: string; userAgent?: string } => ({
  sub: file.owner,
  userAgent: file.upload.userAgent,
});

/** Does nothing if the file has been settled meanwhile. */
export async function reject(
  services: Changing,
  file: PendingFile,
  problem: Problem,
  actor: Actor = uploaderOf(file),
): Promise<void> {
  const next = { ...commonFields(file), view: 'rejected', error: problem.refusal } as const;
  const committed = await commit(services, file, next, 'rejected', actor);
  if (!committed) return;
  log.info('rejected', { id: file.id, code: problem.code, ...metrics({ Refused: 1 }) });
  await followUp(services, committed.file, committed.entry);
}
