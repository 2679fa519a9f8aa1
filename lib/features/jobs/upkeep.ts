import { log, metrics } from '../../platform/aws/log.js';
import { deleteJob, findJob, updateJob } from '../../platform/catalog/jobs.js';
import type { Needs } from '../services/services.js';
import { ending, isOver, queueJob } from './state.js';

/** With the pauses between them, which double, they span about four hours. */
const MOST_STALLS = 8;

/** The sweeper's part: removes an expired job, and starts one again that has gone silent or has waited its time. */
export async function tendJob(services: Needs<'jobs'>, space: string, id: string): Promise<void> {
  const { table, now, grace } = services;
  const job = await findJob(table, space, id);
  if (!job || job.due > now()) return;
  if (isOver(job)) return deleteJob(table, job);
  if (job.stalls >= MOST_STALLS) {
    log.error('a job makes no progress, and is no longer tried', { id, ...metrics({ Stuck: 1 }) });
    const detail =
      'The job was interrupted again and again by faults of the platform. Start it again.';
    return void (await updateJob(table, job, ending(now(), { code: 'unavailable', detail })));
  }
  const next = await updateJob(table, job, {
    stalls: job.stalls + 1,
    due: now() + grace * 2 ** job.stalls,
  });
  if (next) await queueJob(services, next);
}
