import { formatBytes } from '../../contract/bytes.js';
import { MiB } from '../../contract/limits.js';
import type { Policy } from '../../contract/policy.js';
import { count, type Problem } from '../../contract/problem.js';
import { refuse } from './refusal.js';

/** What a space holds, its trash included. */
export interface Usage {
  files: number;
  bytes: number;
}

/** The most that a space may hold. */
export type Quota = Partial<Usage>;

/** A space's `own` quota stands in place of that of the settings. Undefined where there is no limit. */
export function quotaOf(settings: { quota?: Quota }, own?: Quota): Quota | undefined {
  const quota = own ?? settings.quota;
  return (quota?.bytes ?? quota?.files) === undefined ? undefined : quota;
}

/** `more` is what the file of that name adds. One that replaces another may add nothing, and then always fits. */
export function quotaProblem(
  quota: Quota,
  used: Usage,
  more: Usage,
  name: string,
  policy?: Policy,
): Problem | undefined {
  const full = more.files > 0 && used.files + more.files > (quota.files ?? Infinity);
  const over =
    (more.files > 0 || more.bytes > 0) && used.bytes + more.bytes > (quota.bytes ?? Infinity);
  if (!full && !over) return undefined;
  const max = full ? `${count(quota.files ?? 0)} files` : formatBytes(quota.bytes ?? 0);
  const template =
    "{name} does not fit in this space's quota of {max}. Files in the trash count too.";
  return refuse(policy, 'quota_exceeded', template, { name, max });
}

/** Uploads that were abandoned count until they expire, so there is room for a whole quota's worth twice over. */
export const mostPendingBytes = (quotaBytes: number): number => 2 * quotaBytes + MiB;

export const pendingProblem = (quotaBytes: number, name: string, policy?: Policy): Problem =>
  refuse(
    policy,
    'quota_exceeded',
    "{name} cannot start, as this space's pending uploads come to twice its quota of {max}. Finish or abandon some.",
    { name, max: formatBytes(quotaBytes) },
  );
