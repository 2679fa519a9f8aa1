import type { Export, ExportRequest } from '../../contract/export.js';
import { isId } from '../../rules/file/ids.js';
import { OWN_NAMES, renamed, STORED_NAMES } from './attribute-names.js';
import { dueAttributes, partitions, type Key } from './keys.js';
import type { Table } from './table.js';

export interface ExportJob extends Pick<
  Export,
  'id' | 'format' | 'name' | 'status' | 'progress' | 'skipped' | 'size' | 'error'
> {
  space: string;
  spaceName: string;
  /** Goes up with every write, each of which depends on the one before. */
  revision: number;
  attempts: number;
  /** The random last step of the finished export's key. */
  objectName?: string;
  finishedAt?: number;
  announced?: true;
  due: number;
}

const jobKey = (space: string, id: string): Key => ({ pk: partitions.exports(space), sk: id });

/** Apart from the job, since 10,000 ids would be written again with every report of progress. */
const requestKey = (space: string, id: string): Key => jobKey(space, `${id}#request`);

const toItem = (job: ExportJob): Key & Record<string, unknown> => ({
  ...jobKey(job.space, job.id),
  job: renamed(job, STORED_NAMES),
  ...dueAttributes(job.id, job.due),
});

export async function createJob(
  table: Table,
  job: ExportJob,
  request: ExportRequest,
): Promise<void> {
  const outcome = await table.transact([
    { put: toItem(job) },
    { put: { ...requestKey(job.space, job.id), request: JSON.stringify(request) } },
  ]);
  if (outcome.status !== 'done') throw new Error('An export could not be stored.');
}

export async function findJob(
  table: Table,
  space: string,
  id: string,
): Promise<ExportJob | undefined> {
  const stored = isId(id) ? (await table.get(jobKey(space, id)))?.job : undefined;
  // The inverse of toItem, which alone writes this attribute.
  return stored ? (renamed(stored, OWN_NAMES) as unknown as ExportJob) : undefined;
}

export async function readRequest(table: Table, job: ExportJob): Promise<ExportRequest> {
  return JSON.parse(
    String((await table.get(requestKey(job.space, job.id)))?.request),
  ) as ExportRequest;
}

/** Undefined where someone else has written the job since it was read. */
export async function updateJob(
  table: Table,
  job: ExportJob,
  changes: Partial<ExportJob>,
): Promise<ExportJob | undefined> {
  const next = { ...job, ...changes, revision: job.revision + 1 };
  const stored = await table.write({
    put: toItem(next),
    condition: '#job.#revision = :revision',
    names: { '#job': 'job', '#revision': 'revision' },
    values: { ':revision': job.revision },
  });
  return stored ? next : undefined;
}

export async function deleteJob(table: Table, job: ExportJob): Promise<void> {
  await table.write({ delete: requestKey(job.space, job.id) });
  await table.write({ delete: jobKey(job.space, job.id) });
}
