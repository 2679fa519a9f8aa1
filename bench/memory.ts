import { readFileSync } from 'node:fs';

function about(pid: number, path: string): string {
  try {
    return readFileSync(`/proc/${pid}/${path}`, 'utf8');
  } catch {
    // It has just ended.
    return '';
  }
}

/** The peak memory of a process on Linux, added to that of each process that it has started and that still runs. */
export function peakKiBOf(pid: number): number {
  const own = Number(/VmHWM:\s*(\d+)/.exec(about(pid, 'status'))?.[1] ?? 0);
  const children = about(pid, `task/${pid}/children`).match(/\d+/g) ?? [];
  return [...children].reduce((sum, child) => sum + peakKiBOf(Number(child)), own);
}
