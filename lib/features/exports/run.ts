import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import {
  findExport,
  readRequest,
  updateExport,
  type ExportRecord,
} from '../../platform/catalog/exports.js';
import { erase } from '../../platform/storage/bucket.js';
import { objectHeaders } from '../../platform/storage/headers.js';
import { exportKey } from '../../platform/storage/keys.js';
import { putStream } from '../../platform/storage/stream.js';
import { randomToken } from '../../rules/file/ids.js';
import { typeOfName } from '../../rules/media-types/types.js';
import type { ExportOrder } from '../services/messages.js';
import { documentFor, type Exporting, type Tracker } from './document.js';
import { announceExport, expiryOf } from './lifecycle.js';
import { failure, MOST_ATTEMPTS } from './upkeep.js';

const REPORT_EVERY = SECOND;
const TIME_TO_GIVE_UP = 20 * SECOND;
const MOST_SKIPPED = 1000;

/** Runs an export, unless it is over or another function is at it. */
export async function runExport(
  services: Exporting,
  order: ExportOrder,
  deadline: number,
): Promise<void> {
  const { table, storage, now, grace } = services;
  const found = await findExport(table, order.space, order.id);
  if (found?.status !== 'pending') return;
  const started = await updateExport(table, found, {
    status: 'running',
    attempts: found.attempts + 1,
    due: now() + grace,
  });
  if (!started) return;

  let job: ExportRecord = started;
  let body: Readable | undefined;
  const tracker: Tracker = { done: 0, skipped: [] };
  const objectName = randomToken(20);
  const stop = new AbortController();

  /** False if the sweeper has given the job to another attempt. */
  async function save(changes: Partial<ExportRecord>): Promise<boolean> {
    // Our own last write may have been stored with its reply lost, which leaves `job` out of date. So a
    // refused write is tried once more on the stored job, if that is still this attempt's.
    const saved =
      (await updateExport(table, job, changes)) ??
      (await findExport(table, job.space, job.id).then((latest) =>
        latest?.attempts === started?.attempts && latest?.status === 'running'
          ? updateExport(table, latest, changes)
          : undefined,
      ));
    job = saved ?? job;
    return saved !== undefined;
  }

  // Each report also tells the sweeper that this attempt is alive.
  const reporting = (async (): Promise<void> => {
    while (await sleep(REPORT_EVERY, true, { signal: stop.signal }).catch(() => false)) {
      if (Date.now() > deadline - TIME_TO_GIVE_UP) {
        body?.destroy(
          new Problem(
            'limit_exceeded',
            'The export did not finish within 15 minutes. Narrow the filter.',
          ),
        );
      }
      const ours = await save({
        progress: { ...job.progress, done: tracker.done },
        due: now() + grace,
      }).catch(() => true);
      if (!ours) body?.destroy(new Error('Another attempt has taken the export over.'));
    }
  })();

  let size: number;
  try {
    const request = await readRequest(table, job);
    if (!request) throw new Problem('not_found', 'The export has expired.');
    body = await documentFor(services, job, request, tracker);
    const content = {
      name: job.name,
      type: typeOfName(job.name),
      charset: job.format === 'csv' ? 'utf-8' : undefined,
    };
    size = await putStream(
      storage.files,
      exportKey(job, objectName),
      body,
      objectHeaders(content, 'attachment'),
    ).finally(() => stop.abort());
    await reporting;
  } catch (error) {
    stop.abort();
    await reporting;
    if (error instanceof Problem)
      return void (await save({ status: 'failed', error: error.refusal, due: expiryOf(job) }));
    await save(
      job.attempts >= MOST_ATTEMPTS ? failure(job) : { status: 'pending', due: now() + grace },
    );
    throw error;
  }

  const { done } = tracker;
  const skipped = tracker.skipped.length > 0 ? tracker.skipped.slice(0, MOST_SKIPPED) : undefined;
  const result = {
    objectName,
    size,
    skipped,
    progress: { done, total: done },
    finishedAt: now(),
    due: now() + grace,
  };
  if (await save({ status: 'ready', ...result })) return announceExport(services, job);
  if ((await findExport(table, job.space, job.id))?.objectName !== objectName)
    await erase(storage.files, exportKey(job, objectName));
}
