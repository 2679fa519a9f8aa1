import pMap from 'p-map';
import { orProblem } from '../../contract/problem.js';
import { findRecord, forget, someRecords } from '../../platform/catalog/files.js';
import type { JobRecord, Work } from '../../platform/catalog/jobs.js';
import { clearSome, forgetSpaceState, setSpaceState } from '../../platform/catalog/spaces.js';
import { erase, list, remove } from '../../platform/storage/bucket.js';
import { incomingKey, indexKey, spacePrefixes } from '../../platform/storage/keys.js';
import { STOWAGE } from '../../rules/access/caller.js';
import { isIn } from '../../rules/lifecycle/phase.js';
import { catchUp, type Changing } from '../changes/follow-up.js';
import { invalidatePrefix } from '../changes/public-path.js';
import { purgeFile } from '../changes/removal.js';
import { clearMerged } from '../uploads/merged.js';
import { ending } from './state.js';

const FILES_PER_STEP = 50;

async function purgeWhatever(services: Changing, space: string, id: string): Promise<void> {
  const file = await findRecord(services.table, space, id);
  if (!file) return;
  if (isIn(file, 'merged')) {
    await clearMerged(services, file);
    await forget(services.table, file, services.now());
  } else if (isIn(file, 'purged')) await catchUp(services, file);
  else await orProblem(() => purgeFile(services, { space, id, actor: STOWAGE }));
}

/**
 * Purges the files, each with its public path and its event. Requests that began before the space was closed
 * may still write to it, so all else is removed only once no file has turned up for as long as one can last.
 */
export async function stepOfErasing(
  services: Changing,
  job: JobRecord,
  { space, name }: Extract<Work, { sort: 'erase' }>,
): Promise<Partial<JobRecord>> {
  const { table, storage, now, grace } = services;
  if (job.quietAt === undefined) {
    await setSpaceState(table, space, name, { erasedBy: job.id });
    return { quietAt: now() + grace };
  }
  // They are stored before they are touched, or a step that is done again would not count them.
  if (job.chosen) {
    await pMap(job.chosen, ([id]) => purgeWhatever(services, space, id), { concurrency: 8 });
    const done = job.progress.done + job.chosen.filter(([, view]) => view !== 'purged').length;
    return { chosen: undefined, progress: { ...job.progress, done }, quietAt: now() + grace };
  }
  const files = await someRecords(table, space, FILES_PER_STEP);
  if (files.length > 0) return { chosen: files.map(({ id, view }) => [id, view]) };
  if (now() < job.quietAt) return { isWaiting: true, due: job.quietAt };
  if (await clearSome(table, space)) return {};

  const { objects } = await list(storage.incoming, undefined, incomingKey({ space, id: '' }));
  await pMap(objects, ({ key }) => remove(storage.incoming, key), { concurrency: 16 });
  for (const prefix of spacePrefixes(space)) {
    await erase(storage.files, prefix);
    await invalidatePrefix(services, prefix);
  }
  await erase(storage.files, indexKey(space, ''));
  await forgetSpaceState(table, space);
  return ending(now());
}
