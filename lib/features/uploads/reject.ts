import type { Problem } from '../../contract/problem.js';
import { log, metrics } from '../../platform/aws/log.js';
import type { Actor } from '../../rules/access/caller.js';
import type { PendingFile } from '../../rules/file/record.js';
import { commit } from '../changes/commit.js';
import { followUp, type Changing } from '../changes/follow-up.js';

/** Who started an upload, with the token's grant where the upload has to be held to it. */
export const uploaderOf = ({ owner, upload }: PendingFile): Actor => ({
  ...upload.grant,
  sub: owner,
  userAgent: upload.userAgent,
});

export const noteRejection = (id: string, code: string): void =>
  log.info('rejected', { id, code, ...metrics({ Refused: 1 }) });

/** False where the record has changed since it was read, and so was left as it is. */
export async function reject(
  services: Changing,
  file: PendingFile,
  { refusal }: Problem,
): Promise<boolean> {
  const event = { type: 'reject', error: refusal } as const;
  const committed = await commit(services, file, event, uploaderOf(file));
  if (committed.kind !== 'stored') return false;
  noteRejection(file.id, refusal.code);
  await followUp(services, committed.file, committed.entry);
  return true;
}
