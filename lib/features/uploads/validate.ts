import { orProblem, Problem } from '../../contract/problem.js';
import { log, metrics } from '../../platform/aws/log.js';
import { findRecord } from '../../platform/catalog/files.js';
import { remove } from '../../platform/storage/bucket.js';
import { incomingKey } from '../../platform/storage/keys.js';
import { isStored, type PendingFile } from '../../rules/file/record.js';
import { commit } from '../changes/commit.js';
import { followUp, type Changing } from '../changes/follow-up.js';
import { reject, uploaderOf } from './reject.js';
import { discard, stage, type Staging } from './stage.js';

/** Settles an upload whose bytes have arrived. A fault of the platform is thrown, to be retried. */
export async function validate(
  services: Changing & Staging,
  upload: { space: string; id: string; arrivedAt: number },
  checkFirst?: (file: PendingFile) => void,
): Promise<void> {
  const { table, storage } = services;
  const file = await findRecord(table, upload.space, upload.id);
  if (file?.view !== 'pending') return remove(storage.incoming, incomingKey(upload));
  checkFirst?.(file);

  const staged = await orProblem(() => stage(services, file));
  if (staged instanceof Problem) return reject(services, file, staged);
  if (!staged) return;

  // A commit that fails may have been stored all the same, with only its reply lost. So when it
  // throws, the staged objects are not discarded.
  const committed = await orProblem(() =>
    commit(services, file, staged, 'ready', uploaderOf(file)),
  );
  if (committed && !(committed instanceof Problem)) {
    const ValidationDelay = Math.max(0, services.now() - upload.arrivedAt);
    log.info('ready', {
      id: file.id,
      type: staged.type,
      size: staged.size,
      ...metrics({ Accepted: 1, ValidationDelay }),
    });
    return followUp(services, committed.file, committed.entry);
  }
  const winner = await findRecord(table, file.space, file.id);
  // The commit was stored, and only its reply lost. The sweeper does its follow-up.
  if (isStored(winner) && winner.objectName === staged.objectName) return;
  await discard(services, file, staged.objectName);
  if (committed) await reject(services, file, committed);
}
