import type { Job } from '../../contract/job.js';
import { DAY } from '../../contract/limits.js';
import { log } from '../../platform/aws/log.js';
import type { JobRecord } from '../../platform/catalog/jobs.js';
import { createdAt } from '../../rules/file/ids.js';
import { iso } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';

/** A job that is over can be asked about for so long. */
const KEPT = DAY;

export const isOver = ({ status }: Pick<Job, 'status'>): boolean =>
  status === 'ready' || status === 'failed';

/** What a job's record becomes at its end. It keeps nothing of what it worked on. */
export const ending = (now: number, error?: Job['error']): Partial<JobRecord> => ({
  status: error ? 'failed' : 'ready',
  error,
  ...{ work: undefined, chosen: undefined, after: undefined },
  due: now + KEPT,
});

export const describeJob = (job: JobRecord): Job => ({
  id: job.id,
  status: job.status,
  progress: job.status === 'ready' ? { ...job.progress, total: job.progress.done } : job.progress,
  failures: job.failures,
  error: job.error,
  createdAt: iso(createdAt(job.id)),
  expiresAt: iso(isOver(job) ? job.due : job.due + KEPT),
});

/** The record is due, so the sweeper makes up for a failure. */
export const queueJob = (
  { jobs }: Needs<'jobs'>,
  { space, id, writes }: JobRecord,
): Promise<void> =>
  jobs
    .send({ space, id, writes }, space || id)
    .catch((error: unknown) => log.warn('a job was left to the sweeper', { error }));
