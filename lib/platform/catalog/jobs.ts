import type { FolderMove, Job, JobRequest } from '../../contract/job.js';
import type { Caller } from '../../rules/access/caller.js';
import { isId } from '../../rules/file/ids.js';
import { dueAttributes, partitions, type Key } from './keys.js';
import { partition, type Item, type Table } from './table.js';

/** Where the erasing of a space is kept, since no space of its own would outlast it. */
export const NO_SPACE = '';

export type Work =
  | { sort: 'batch'; request: JobRequest; caller: Caller }
  | { sort: 'move'; request: FolderMove; caller: Caller }
  | { sort: 'erase'; space: string; name: string };

/** A file that has been chosen, and how it was then: a digest of its folder or its words or, for an erasing, its view. */
export type Chosen = [id: string, stamp: string];

export interface JobRecord extends Pick<Job, 'id' | 'status' | 'progress' | 'failures' | 'error'> {
  space: string;
  /** What its starter could see. */
  sight?: string;
  /** Dropped once the job is over. */
  work?: Work;
  /** Goes up with every write, each of which depends on the one before. */
  writes: number;
  /** How often in a row the sweeper has had to start it again. */
  stalls: number;
  /** The files of the step that is under way. They are stored before any of them is touched. */
  chosen?: Chosen[];
  /** The id that the next step starts after. Absent before the first, and null after the last. */
  after?: string | null;
  /** Of an erasing: when what was under way in the space will have ended. */
  quietAt?: number;
  /** There is nothing to do until it is due. */
  isWaiting?: true;
  due: number;
}

const keyOf = (space: string, id: string): Key => ({ pk: partitions.jobs(space), sk: id });

const toItem = (job: JobRecord): Item => ({
  ...keyOf(job.space, job.id),
  job: JSON.stringify(job),
  writes: job.writes,
  ...dueAttributes(job.id, job.due),
});

const toJob = (item: Item): JobRecord => JSON.parse(String(item.job)) as JobRecord;

export async function createJob(table: Table, job: JobRecord): Promise<void> {
  await table.write({ put: toItem(job), condition: 'attribute_not_exists(pk)' });
}

export async function findJob(
  table: Table,
  space: string,
  id: string,
): Promise<JobRecord | undefined> {
  const item = isId(id) ? await table.get(keyOf(space, id)) : undefined;
  return item && toJob(item);
}

export const latestJobs = async (
  table: Table,
  space: string,
  limit: number,
): Promise<JobRecord[]> =>
  (await table.query({ ...partition(partitions.jobs(space)), descending: true, limit })).items.map(
    toJob,
  );

/** Undefined where someone else has written or removed the job since it was read. */
export async function updateJob(
  table: Table,
  job: JobRecord,
  changes: Partial<JobRecord>,
): Promise<JobRecord | undefined> {
  const next = { ...job, ...changes, writes: job.writes + 1 };
  const isStored = await table.write({
    put: toItem(next),
    condition: 'writes = :writes',
    values: { ':writes': job.writes },
  });
  return isStored ? next : undefined;
}

export async function deleteJob(table: Table, job: JobRecord): Promise<void> {
  await table.write({ delete: keyOf(job.space, job.id) });
}
