import { startBatchJob } from '../../lib/features/jobs/start.js';
import { isOver } from '../../lib/features/jobs/state.js';
import { findJob } from '../../lib/platform/catalog/jobs.js';
import { loadSpace } from '../dataset.js';
import { against, figure, table } from '../report.js';
import { queueEvent, type Bench } from '../stack.js';

/** Tags every file of a new space, in one fresh process, through as many turns as that takes. */
async function tagAll(bench: Bench, size: number): Promise<{ ms: number; peakMiB: number }> {
  const space = String(size);
  await loadSpace(bench.dynamodb, bench.layout.names.table, space, size);
  // A job queues its own next turn, which the stack's function would take out of the measurement.
  const env = { STOWAGE_JOBS_QUEUE: `${bench.layout.urls.services}/NoQueue` };
  const process = await bench.launch('jobs', undefined, undefined, env);
  const { services } = bench;
  let job = await startBatchJob(services, bench.caller(space), { action: 'tag', tags: ['seen'] });
  const total = { ms: 0, peakMiB: 0 };
  while (!isOver(job)) {
    const { ms, peakMiB } = await process.invoke(queueEvent(job));
    Object.assign(total, { ms: total.ms + ms, peakMiB: Math.max(total.peakMiB, peakMiB) });
    job = (await findJob(services.table, job.space, job.id)) ?? job;
  }
  await process.stop();
  const { total: tagged } = await bench
    .connect(space)
    .page({ filter: "tags has 'seen'", count: true });
  if (tagged?.value !== size) throw new Error('The job left files out.');
  return total;
}

export async function jobs(bench: Bench): Promise<void> {
  const [small, large] = [await tagAll(bench, 1000), await tagAll(bench, 10_000)];
  table(
    ['files tagged', 'ms', 'growth', 'peak MiB'],
    [
      [figure(1000), small.ms, '', small.peakMiB],
      [figure(10_000), large.ms, against(large.ms / small.ms, 12, '×'), large.peakMiB],
    ],
  );
}
