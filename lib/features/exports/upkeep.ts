import {
  deleteExport,
  findExport,
  updateExport,
  type ExportRecord,
} from '../../platform/catalog/exports.js';
import { erase } from '../../platform/storage/bucket.js';
import { exportPrefix } from '../../platform/storage/keys.js';
import type { ExportOrder } from '../services/messages.js';
import type { Needs } from '../services/services.js';
import { announceExport, expiryOf } from './lifecycle.js';

export const MOST_ATTEMPTS = 3;

export const failure = (job: ExportRecord): Partial<ExportRecord> => ({
  status: 'failed',
  error: {
    code: 'unavailable',
    detail: `The export was interrupted ${job.attempts} times by faults of the platform. Try again.`,
  },
  due: expiryOf(job),
});

/** The sweeper's part: removes an expired export, and restarts or fails one whose function has gone silent. */
export async function tendExport(
  services: Needs<'storage' | 'notices' | 'exports'>,
  { space, id }: ExportOrder,
): Promise<void> {
  const { table, storage, now, grace } = services;
  const job = await findExport(table, space, id);
  if (!job || job.due > now()) return;
  if (expiryOf(job) <= now()) {
    await erase(storage.files, exportPrefix(job));
    return deleteExport(table, job);
  }
  if (job.status === 'failed') return void (await updateExport(table, job, { due: expiryOf(job) }));
  if (job.status === 'ready') return announceExport(services, job);
  if (job.attempts >= MOST_ATTEMPTS) return void (await updateExport(table, job, failure(job)));
  if (await updateExport(table, job, { status: 'pending', due: now() + grace }))
    await services.exports.send({ space, id }, space);
}
