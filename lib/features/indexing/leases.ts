import { MINUTE } from '../../contract/limits.js';
import { updateManifest, type Manifest } from '../../platform/catalog/manifest.js';
import { randomToken } from '../../rules/file/ids.js';
import type { Needs } from '../services/services.js';

/** One of each can be under way, so that a long merge does not keep new files waiting. */
export type Task = keyof Manifest['leases'];

const LASTS: Record<Task, number> = { gather: 5 * MINUTE, merge: 15 * MINUTE };

export interface Held {
  space: string;
  task: Task;
  token: string;
  /** As it was when the lease was taken. */
  manifest: Manifest;
}

/** Undefined where another worker has it. If this one dies, the sweeper finds the manifest due. */
export async function takeLease(
  { table, now }: Needs,
  space: string,
  task: Task,
): Promise<Held | undefined> {
  const token = randomToken(16);
  const manifest = await updateManifest(table, space, (before) => {
    const lease = before.leases[task];
    // Our own is there if a write was stored and its reply lost.
    if (lease && lease.token !== token && lease.until > now()) return undefined;
    const until = now() + LASTS[task];
    const due = Math.min(before.due ?? Infinity, until);
    return { ...before, leases: { ...before.leases, [task]: { token, until } }, due };
  });
  return manifest && { space, task, token, manifest };
}

export function isStillHeld({ leases }: Manifest, { task, token }: Held, now: number): boolean {
  const lease = leases[task];
  return lease?.token === token && lease.until > now;
}

/** The manifest without that lease, and due soon, for what the work has left behind. */
export const released = ({ now, grace }: Needs, manifest: Manifest, { task }: Held): Manifest => ({
  ...manifest,
  leases: { ...manifest.leases, [task]: undefined },
  due: Math.min(manifest.due ?? Infinity, now() + grace),
});

export async function giveUpLease(services: Needs, held: Held): Promise<void> {
  await updateManifest(services.table, held.space, (manifest) =>
    manifest.leases[held.task]?.token === held.token
      ? released(services, manifest, held)
      : undefined,
  );
}
