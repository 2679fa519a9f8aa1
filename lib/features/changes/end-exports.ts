import pMap from 'p-map';
import type { StowageFile } from '../../contract/file.js';
import {
  findExport,
  listExports,
  updateExport,
  type ExportRecord,
} from '../../platform/catalog/exports.js';
import type { HistoryEntry } from '../../platform/catalog/history.js';
import { erase } from '../../platform/storage/bucket.js';
import { exportPrefix } from '../../platform/storage/keys.js';
import { createdAt } from '../../rules/file/ids.js';
import type { Needs } from '../services/services.js';
import { invalidatePrefix } from './public-path.js';

type Ending = Needs<'storage' | 'notices'>;

const ENDED = {
  code: 'file_purged',
  detail:
    'A file that this export may have held was purged, so the export was removed. Start it again.',
};

/** Whether the export has, or is getting, an object that was begun after the file came to be. */
const overlaps = (job: ExportRecord, file: StowageFile): boolean =>
  job.status === 'running' ||
  (job.objectName !== undefined && (job.finishedAt ?? Infinity) >= Date.parse(file.createdAt));

/** The filter is not looked at: the file may have matched it before a later edit. */
function mayHaveSelected(job: ExportRecord, file: StowageFile): boolean {
  if (!job.selection) return true;
  const { view = 'ready', ids } = job.selection;
  if (ids && !ids.includes(file.id)) return false;
  if (view === 'pending') return true;
  if (view === 'rejected' || file.status !== 'ready') return view === file.status;
  const wasInTrashThroughout =
    file.deletedAt !== undefined && Date.parse(file.deletedAt) < createdAt(job.id);
  return view === 'trash' || !wasInTrashThroughout;
}

/** A running export notices that it has failed, and erases its own object. */
export async function endExport(services: Ending, listed: ExportRecord): Promise<void> {
  const { table, storage } = services;
  let job: ExportRecord | undefined = listed;
  while (job && job.status !== 'failed')
    job =
      (await updateExport(table, job, { status: 'failed', error: ENDED, size: undefined })) ??
      (await findExport(table, job.space, job.id));
  if (job?.objectName === undefined) return;
  // The object's name is dropped last, so that a repeat after a crash still knows of it.
  await erase(storage.files, exportPrefix(job));
  await invalidatePrefix(services, exportPrefix(job));
  await updateExport(table, job, { objectName: undefined });
}

/**
 * Ends every export that may hold a purged file's bytes or its row. To end another subject's export takes the
 * right to delete, which a guest whose upload lapses does not have. Such an export goes within a day anyway.
 */
export async function endExportsHolding(
  services: Ending,
  space: string,
  { file, lapsed }: HistoryEntry,
): Promise<void> {
  const { jobs } = await listExports(services.table, space);
  const holding = jobs
    .filter((job) => !lapsed || job.owner === file.owner)
    .filter((job) => overlaps(job, file) && mayHaveSelected(job, file));
  await pMap(holding, (job) => endExport(services, job), { concurrency: 8 });
}
