import { readFileSync } from 'node:fs';

/** The peak memory of a process on Linux, added to that of each process that it has started. */
export function peakKiBOf(pid: number): number {
  const own = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
  return [...children].reduce((sum, child) => sum + peakKiBOf(Number(child)), own);
}
