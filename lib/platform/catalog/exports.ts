import type { Export, ExportRequest } from '../../contract/export.js';
import type { Ruled } from '../../rules/access/allow.js';
import { isId } from '../../rules/file/ids.js';
import { OWN_NAMES, renamed, STORED_NAMES } from './attribute-names.js';
import { dueAttributes, partitions, type Key } from './keys.js';
import { allItems, partition, type Item, type Table } from './table.js';

export interface ExportRecord extends Pick<
  Export,
  'id' | 'format' | 'name' | 'status' | 'progress' | 'skipped' | 'size' | 'error'
> {
  space: string;
  spaceName: string;
  /** Who started it, and what that token could see. The first release stored neither. */
  owner?: string;
  sight?: string;
  /** Of a ZIP of the trash: stands for the files that its starter could restore. */
  writeRule?: string;
  /** Goes up with every write, each of which depends on the one before. */
  revision: number;
  attempts: number;
  /** The random last step of the finished export's key. */
  objectName?: string;
  finishedAt?: number;
  announced?: true;
  /** What a purge needs of the request, which is too large to read each time. The first release did not store it. */
  selection?: Pick<ExportRequest, 'view' | 'ids'>;
  due: number;
}

/** With the starter's grant, if that has rules. */
export type StoredRequest = ExportRequest & { reader?: Ruled };

const jobKey = (space: string, id: string): Key => ({ pk: partitions.exports(space), sk: id });

/** Apart from the jobs, since 10,000 ids would be written with every report of progress, and read with every list. */
const requestKey = (space: string, id: string): Key => ({
  pk: partitions.exportRequests(space),
  sk: id,
});

/** Where the first release stored a request. */
const earlierRequestKey = (space: string, id: string): Key => jobKey(space, `${id}#request`);

const toItem = (job: ExportRecord): Key & Record<string, unknown> => ({
  ...jobKey(job.space, job.id),
  job: renamed(job, STORED_NAMES),
  ...dueAttributes(job.id, job.due),
});

const toJob = (item: Item): ExportRecord =>
  // The inverse of toItem, which alone writes this attribute.
  renamed(item.job as object, OWN_NAMES) as unknown as ExportRecord;

/** Counts the exports that a space has ever started. It sorts before every job. */
const countKey = (space: string): Key => jobKey(space, '#count');

/** A space's exports, and how many it had started before they were read. */
export async function listExports(
  table: Table,
  space: string,
): Promise<{ jobs: ExportRecord[]; started: number }> {
  const items = await allItems(table, partition(partitions.exports(space)));
  const count = items.find(({ sk }) => sk === countKey(space).sk);
  return { jobs: items.filter(({ job }) => job).map(toJob), started: Number(count?.started ?? 0) };
}

/** False where another export has been started since `listExports` gave `started`. */
export async function createExport(
  table: Table,
  job: ExportRecord,
  request: StoredRequest,
  started: number,
): Promise<boolean> {
  const outcome = await table.transact([
    {
      put: { ...countKey(job.space), started: started + 1 },
      condition: 'attribute_not_exists(pk) OR started = :started',
      values: { ':started': started },
    },
    { put: toItem(job) },
    { put: { ...requestKey(job.space, job.id), request: JSON.stringify(request) } },
  ]);
  return outcome.status === 'done';
}

export async function findExport(
  table: Table,
  space: string,
  id: string,
): Promise<ExportRecord | undefined> {
  const item = isId(id) ? await table.get(jobKey(space, id)) : undefined;
  return item && toJob(item);
}

/** Undefined where the job has expired meanwhile. */
export async function readRequest(
  table: Table,
  job: ExportRecord,
): Promise<StoredRequest | undefined> {
  const item =
    (await table.get(requestKey(job.space, job.id))) ??
    (await table.get(earlierRequestKey(job.space, job.id)));
  return item && (JSON.parse(String(item.request)) as StoredRequest);
}

/** Undefined where someone else has written the job since it was read. */
export async function updateExport(
  table: Table,
  job: ExportRecord,
  changes: Partial<ExportRecord>,
): Promise<ExportRecord | undefined> {
  const next = { ...job, ...changes, revision: job.revision + 1 };
  const stored = await table.write({
    put: toItem(next),
    condition: '#job.#revision = :revision',
    names: { '#job': 'job', '#revision': 'revision' },
    values: { ':revision': job.revision },
  });
  return stored ? next : undefined;
}

export async function deleteExport(table: Table, job: ExportRecord): Promise<void> {
  const remove = (keyOf: typeof jobKey): Promise<boolean> =>
    table.write({ delete: keyOf(job.space, job.id) });
  await Promise.all([remove(requestKey), remove(earlierRequestKey)]);
  // Last, since it is what leads the sweeper to the others.
  await remove(jobKey);
}
