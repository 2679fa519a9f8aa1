import type { Export, ExportFormat, ExportRequest } from '../../contract/export.js';
import type { View } from '../../contract/file.js';
import { DAY, limits } from '../../contract/limits.js';
import { count, Problem, quote } from '../../contract/problem.js';
import { log } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import {
  createExport,
  findExport,
  listExports,
  updateExport,
  type ExportRecord,
  type StoredRequest,
  deleteExport,
} from '../../platform/catalog/exports.js';
import { readSpaceState } from '../../platform/catalog/spaces.js';
import { exportKey } from '../../platform/storage/keys.js';
import { queryFor, ruleDigest, seesWorkOf, sightOf } from '../../rules/access/allow.js';
import { grantOf, hasScope, requireScope, type Caller } from '../../rules/access/caller.js';
import { createdAt, newId } from '../../rules/file/ids.js';
import { iso } from '../../rules/file/record.js';
import { cleanName } from '../../rules/policy/names.js';
import { quotaOf } from '../../rules/policy/quota.js';
import { endExport } from '../changes/end-exports.js';
import { usualExpiry } from '../delivery/expiry.js';
import { countMatches, newFinder } from '../listing/find.js';
import type { Needs } from '../services/services.js';
import { checkAllowance } from './allowance.js';
import { columnsOf } from './columns.js';

export const expiryOf = (job: ExportRecord): number => createdAt(job.id) + DAY;

const MOST_FILES = {
  csv: limits.exportRows,
  xlsx: limits.exportRows,
  pdf: limits.pdfRows,
  zip: limits.zipFiles,
};

export function checkExportSize(format: ExportFormat, files: number): void {
  if (files <= MOST_FILES[format]) return;
  const unit = format === 'zip' ? 'files' : 'rows';
  throw new Problem(
    'limit_exceeded',
    `A ${format.toUpperCase()} export holds at most ${count(MOST_FILES[format])} ${unit}. Narrow the filter.`,
  );
}

function nameFor({ name, format }: ExportRequest, now: number): string {
  const stem = name
    ? cleanName(name)
    : `files-${iso(now).slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}`;
  return stem.toLowerCase().endsWith(`.${format}`) ? stem : `${stem}.${format}`;
}

/** A trashed file's bytes are for a token that could restore it, as no other route gives them out. */
const isZipOfTrash = (format: ExportFormat, view: View | undefined): boolean =>
  format === 'zip' && view === 'trash';

function mayDownload(caller: Caller, { format, selection, writeRule }: ExportRecord): boolean {
  if (!isZipOfTrash(format, selection?.view)) return true;
  const own = ruleDigest(caller, 'write');
  return hasScope(caller, 'write') && (own === undefined || own === writeRule);
}

const ATTEMPTS = 20;
/** To a purge, an export of more ids may hold any file. */
const MOST_IDS_IN_JOB = 100;

async function storeWithinAllowance(
  { table, settings }: Needs,
  job: ExportRecord,
  request: StoredRequest,
): Promise<void> {
  const quota = quotaOf(settings, (await readSpaceState(table, job.space)).quota);
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const { jobs, started } = await listExports(table, job.space);
    // The SDK may have repeated a write whose reply was lost.
    if (jobs.some(({ id }) => id === job.id)) return;
    checkAllowance(quota, jobs);
    if (await createExport(table, job, request, started)) return;
    await backOff(attempt);
  }
  throw new Problem('too_many_requests', 'Too many exports are being started at once. Try again.');
}

export async function startExport(
  services: Needs<'exports' | 'storage' | 'indexing'>,
  caller: Caller,
  request: ExportRequest,
): Promise<ExportRecord> {
  const { settings } = services;
  const { space, spaceName } = caller;
  const { format, ids } = request;
  const query = queryFor(caller, request);
  columnsOf(request);
  if (ids && query.terms)
    throw new Problem('invalid_request', 'Send ids or text, not both.', { param: 'text' });
  if (ids && ids.length > limits.rows) {
    throw new Problem('limit_exceeded', `An export takes at most ${count(limits.rows)} ids.`, {
      param: 'ids',
    });
  }
  if (Buffer.byteLength(JSON.stringify(request)) > limits.exportRequestBytes)
    throw new Problem('limit_exceeded', 'The request for an export is at most 380 KiB as JSON.');
  if (format === 'zip' && (query.view === 'pending' || query.view === 'rejected')) {
    throw new Problem(
      'invalid_request',
      `Files that are ${query.view} have no bytes to put in a ZIP.`,
      { param: 'view' },
    );
  }
  const holdsTrashedBytes = isZipOfTrash(format, query.view);
  if (holdsTrashedBytes) requireScope(caller, 'write', 'A ZIP of the trash');
  const now = services.now();
  const name = nameFor(request, now);
  const total = ids
    ? { value: new Set(ids).size, exact: true }
    : await countMatches(newFinder(services, space, query, settings.readBudget));
  checkExportSize(format, total.value);

  const progress = { done: 0, total: total.exact ? total.value : undefined };
  const job: ExportRecord = {
    space,
    spaceName,
    owner: caller.sub,
    sight: sightOf(caller),
    writeRule: holdsTrashedBytes ? ruleDigest(caller, 'write') : undefined,
    id: newId(now),
    format,
    name,
    status: 'pending',
    progress,
    selection: { view: query.view, ids: ids && ids.length <= MOST_IDS_IN_JOB ? ids : undefined },
    revision: 1,
    attempts: 0,
    due: now + services.grace,
  };
  const reader = caller.allow && grantOf(caller);
  await storeWithinAllowance(services, job, { ...request, reader });
  await services.exports
    .send({ space, id: job.id }, space)
    .catch((error: unknown) => log.warn('an export was left to the sweeper', { error }));
  return job;
}

export async function getExport(
  { table, now }: Needs,
  caller: Caller,
  id: string,
): Promise<ExportRecord> {
  const job = await findExport(table, caller.space, id);
  if (job && expiryOf(job) > now() && seesWorkOf(caller, job.sight)) return job;
  throw new Problem(
    'not_found',
    `There is no export ${quote(id)} in this space. Exports expire after a day.`,
  );
}

/** Another subject's takes the scope `delete`. */
export async function removeExport(
  services: Needs<'storage' | 'notices'>,
  caller: Caller,
  id: string,
): Promise<void> {
  const job = await getExport(services, caller, id);
  if (job.owner !== caller.sub) requireScope(caller, 'delete');
  await endExport(services, job);
  await deleteExport(services.table, job);
}

function describeExport(job: ExportRecord): Export {
  const { id, format, name, status, progress, skipped, size, error } = job;
  return {
    id,
    format,
    name,
    status,
    progress,
    skipped,
    size,
    error,
    createdAt: iso(createdAt(id)),
    expiresAt: iso(expiryOf(job)),
  };
}

export async function presentExport(
  services: Needs<'links'>,
  caller: Caller,
  job: ExportRecord,
): Promise<Export> {
  const expiresAt = Math.min(usualExpiry(services, caller), expiryOf(job));
  const url =
    job.status === 'ready' && job.objectName && mayDownload(caller, job)
      ? await services.links.signed(exportKey(job, job.objectName), { expiresAt })
      : undefined;
  return { ...describeExport(job), url };
}

export async function announceExport(
  { table, notices }: Needs<'notices'>,
  job: ExportRecord,
): Promise<void> {
  const data = { ...describeExport(job), space: job.spaceName };
  await notices.send({
    kind: 'event',
    event: { id: `evt_${job.id}`, type: 'export.ready', timestamp: iso(job.finishedAt ?? 0), data },
  });
  await updateExport(table, job, { announced: true, due: expiryOf(job) });
}
