import type { Job } from '../client/index.js';
import { EXIT, Failure, progressBar, warn } from './terminal.js';

/** Shows a job's progress, and then its failures. `start` passes `onProgress` to the client. */
export async function followJob(
  start: (options: { onProgress: (state: Job) => void }) => Promise<Job>,
): Promise<Job> {
  const bar = progressBar();
  const job = await start({
    onProgress: ({ progress }) => bar.show(progress.done, progress.total, `${progress.done} files`),
  }).finally(() => bar.clear());
  if (job.error) throw new Failure(job.error.detail);
  for (const { id, error } of job.failures) warn(`${id}: ${error.detail}`);
  if (job.progress.failed > 0) process.exitCode = EXIT.refused;
  return job;
}

export const succeededIn = ({ progress }: Job): number => progress.done - progress.failed;
