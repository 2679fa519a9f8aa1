import { formatBytes } from '../../contract/bytes.js';
import { limits, MiB } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import type { ExportRecord } from '../../platform/catalog/exports.js';
import type { Quota } from '../../rules/policy/quota.js';

/** A space under a quota may keep five ZIPs of all that it can hold, and tables beside them. */
const mostBytes = (quota: Quota | undefined): number =>
  Math.min(limits.exportBytesKept, 5 * (quota?.bytes ?? Infinity) + 100 * MiB);

/** Throws where a space that has these exports may not start another. */
export function checkAllowance(quota: Quota | undefined, jobs: ExportRecord[]): void {
  const unfinished = jobs.filter(({ status }) => status === 'pending' || status === 'running');
  if (unfinished.length >= limits.exportsAtOnce) {
    throw new Problem(
      'too_many_requests',
      `A space runs at most ${limits.exportsAtOnce} exports at once. Wait for one to finish.`,
    );
  }
  const bytes = jobs.reduce((sum, { size = 0 }) => sum + size, 0);
  if (jobs.length >= limits.exportsKept || bytes >= mostBytes(quota)) {
    throw new Problem(
      'limit_exceeded',
      `A space keeps at most ${limits.exportsKept} exports, of ${formatBytes(mostBytes(quota))} in all. Each expires a day after it was started.`,
    );
  }
}
