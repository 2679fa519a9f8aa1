import { SECOND } from '../../contract/limits.js';
import { findJob, updateJob, type JobRecord } from '../../platform/catalog/jobs.js';
import type { Changing } from '../changes/follow-up.js';
import type { JobOrder } from '../services/messages.js';
import type { Needs } from '../services/services.js';
import { stepOfErasing } from './erase.js';
import { stepOnFiles } from './files.js';
import { queueJob } from './state.js';

/** After so long a job goes to the back of the queue, so that other spaces' work gets its turn. */
const TURN = 30 * SECOND;

/** Works on a job, a step at a time. Each step is stored, and after a fault the sweeper has it go on from there. */
export async function runJob(
  services: Changing & Needs<'jobs' | 'indexing'>,
  order: JobOrder,
): Promise<void> {
  const { table, now, grace } = services;
  const found = await findJob(table, order.space, order.id);
  if (found?.writes !== order.writes) return;
  const endOfTurn = now() + TURN;
  let job: JobRecord | undefined = await updateJob(table, found, {
    status: 'running',
    isWaiting: undefined,
    due: Math.max(found.due, now() + grace),
  });

  while (job?.work && !job.isWaiting) {
    if (now() > endOfTurn) return queueJob(services, job);
    const { work } = job;
    const changes = await (work.sort === 'erase'
      ? stepOfErasing(services, job, work)
      : stepOnFiles(services, job, work));
    job = await updateJob(table, job, { stalls: 0, due: now() + grace, ...changes });
  }
}
