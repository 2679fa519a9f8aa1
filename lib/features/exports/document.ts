import { Readable } from 'node:stream';
import { formatBytes } from '../../contract/bytes.js';
import { limits } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import type { ExportRecord, StoredRequest } from '../../platform/catalog/exports.js';
import type { LiveFile, StoredFile } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';
import { cellOf, columnsOf, type Cell } from './columns.js';
import { writeCsv } from './csv.js';
import { checkExportSize } from './lifecycle.js';
import { filesFor, mayArchive, stillMatching } from './source.js';
import { writeXlsx } from './xlsx.js';
import { writeZip, type Archive } from './zip.js';

export type Exporting = Needs<'storage' | 'notices' | 'indexing'> & { fonts: string };

export interface Tracker {
  done: number;
  skipped: string[];
}

async function archive(
  { storage }: Exporting,
  request: StoredRequest,
  source: AsyncIterable<LiveFile>,
  reload: Archive['reload'],
  tracker: Tracker,
): Promise<Readable> {
  const files: StoredFile[] = [];
  for await (const file of source) {
    if (!mayArchive(request, file)) tracker.skipped.push(file.id);
    else checkExportSize('zip', files.push({ ...file, meta: {} }));
  }
  const bytes = files.reduce((sum, file) => sum + file.size, 0);
  if (bytes > limits.zipBytes) {
    throw new Problem(
      'limit_exceeded',
      `These files are ${formatBytes(bytes)}; a ZIP export holds at most 10 GiB.`,
    );
  }
  return writeZip({
    bucket: storage.files,
    files,
    reload,
    onDone(file, skipped) {
      if (skipped) tracker.skipped.push(file.id);
      else tracker.done++;
    },
  });
}

/** The export's bytes, made as they are read. */
export async function documentFor(
  services: Exporting,
  job: ExportRecord,
  request: StoredRequest,
  tracker: Tracker,
): Promise<Readable> {
  const source = filesFor(services, job.space, request, (id) => tracker.skipped.push(id));
  if (job.format === 'zip')
    return archive(
      services,
      request,
      source,
      ({ id }) => stillMatching(services.table, job.space, request, id),
      tracker,
    );

  const columns = columnsOf(request);
  async function* rows(): AsyncGenerator<Cell[]> {
    for await (const file of source) {
      checkExportSize(job.format, ++tracker.done);
      yield columns.map((column) => cellOf(file, column));
    }
  }
  const sheet = { title: job.name, columns, rows: rows() };
  if (job.format === 'xlsx') return writeXlsx(sheet);
  const chunks =
    job.format === 'csv'
      ? writeCsv(sheet)
      : (await import('./pdf.js')).writePdf(sheet, services.fonts);
  return Readable.from(chunks, { objectMode: false });
}
