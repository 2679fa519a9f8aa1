import pMap from 'p-map';
import { MINUTE } from '../../contract/limits.js';
import { readMarks } from '../../platform/catalog/journal.js';
import {
  deleteManifest,
  objectsIn,
  readManifest,
  UNBUILT,
  updateManifest,
  type Manifest,
} from '../../platform/catalog/manifest.js';
import { erase, list } from '../../platform/storage/bucket.js';
import { indexKey, splitKey } from '../../platform/storage/keys.js';
import type { Needs } from '../services/services.js';
import { DEAD_KEPT, SIZES, toMerge, type Sizes } from './sizes.js';

/** Work that has been ordered is ordered again after so long, should that have come to nothing. */
const PATIENCE = 10 * MINUTE;

/** True if it did. */
export async function orderMerge(
  { indexing, now }: Needs<'indexing'>,
  space: string,
  manifest: Manifest,
  sizes: Sizes = SIZES,
): Promise<boolean> {
  const isUnderWay = (manifest.leases.merge?.until ?? 0) > now();
  if (isUnderWay || toMerge(manifest, now(), sizes).length === 0) return false;
  await indexing.send({ space, merge: true }, space);
  return true;
}

/** Has the index built anew, unless `damaged` is given and is no longer part of it. True if it did. */
export async function discardIndex(
  { table, now }: Pick<Needs, 'table' | 'now'>,
  space: string,
  damaged?: string,
): Promise<boolean> {
  const fresh = await updateManifest(table, space, (manifest) =>
    damaged === undefined || objectsIn(manifest).includes(damaged)
      ? {
          ...UNBUILT,
          retired: objectsIn(manifest).map((name) => ({ name, at: now() })),
          due: now(),
        }
      : undefined,
  );
  return fresh !== undefined;
}

/** The manifest without the leases and retired objects that nobody can still be using. */
function pruned({ now, grace }: Needs, manifest: Manifest): Manifest {
  const leases = Object.entries(manifest.leases).filter(
    ([, lease]) => lease && lease.until + grace > now(),
  );
  const retired = manifest.retired.filter(({ at }) => at + grace > now());
  return { ...manifest, leases: Object.fromEntries(leases), retired };
}

/** Whether the index has that object, a query may be reading it, or a worker may be about to add it. */
export const isInUse = (manifest: Manifest, name: string): boolean =>
  objectsIn(manifest).includes(name) ||
  manifest.retired.some((retired) => retired.name === name) ||
  Object.values(manifest.leases).some((lease) => lease && name.startsWith(lease.token));

function nextLook(
  { now, grace }: Needs,
  manifest: Manifest,
  hasOrdered: boolean,
): number | undefined {
  const times = [
    ...Object.values(manifest.leases).flatMap((lease) => (lease ? lease.until + grace : [])),
    ...manifest.retired.map(({ at }) => at + grace),
    ...manifest.segments.flatMap(({ deadSince }) => (deadSince ? deadSince + DEAD_KEPT : [])),
  ].map((time) => (time > now() ? time : now() + PATIENCE));
  if (hasOrdered) times.push(now() + PATIENCE);
  return times.length > 0 ? Math.ceil(Math.min(...times)) : undefined;
}

/** The sweeper's part: erases the objects that have left an index, and orders the work that nobody is at. */
export async function tendIndex(
  services: Needs<'storage' | 'indexing'>,
  space: string,
): Promise<void> {
  const { table, storage, indexing, now } = services;
  if (((await readManifest(table, space)).due ?? Infinity) > now()) return;
  // Listed first: whatever is stored after the manifest has been read is then not among these.
  const { objects, more } = await list(storage.files, undefined, indexKey(space, ''));
  const manifest = pruned(services, await readManifest(table, space));
  const unused = objects.filter(({ key }) => !isInUse(manifest, splitKey(key).leaf));
  await pMap(unused, ({ key }) => erase(storage.files, key), { concurrency: 8 });
  if (!manifest.written || (more && unused.length > 0)) return;

  const isBehind = manifest.builtTo !== undefined || (await readMarks(table, space, 1)).length > 0;
  if (isBehind) await indexing.send({ space }, space);
  const due = nextLook(
    services,
    manifest,
    (await orderMerge(services, space, manifest)) || isBehind,
  );
  if (due === undefined && manifest.segments.length === 0)
    await deleteManifest(table, space, manifest);
  // Where a worker has written meanwhile, it stays due.
  else
    await updateManifest(table, space, ({ written }) =>
      written === manifest.written ? { ...manifest, due } : undefined,
    );
}

/** For a space that was stored before there were indexes, and that nobody has changed or searched since. */
export async function buildIfAbsent(
  { table, indexing }: Needs<'indexing'>,
  space: string,
): Promise<void> {
  const { builtTo, due } = await readManifest(table, space);
  if (builtTo !== undefined && due === undefined) await indexing.send({ space }, space);
}
