import pMap from 'p-map';
import {
  objectsIn,
  updateManifest,
  type ListedSegment,
  type Manifest,
  type SegmentFacts,
} from '../../platform/catalog/manifest.js';
import { buildSegment } from '../../platform/search/build.js';
import { readDeadRows, writeDeadRows, type DeadRows } from '../../platform/search/dead-rows.js';
import { idIn, readEntries, type Entry } from '../../platform/search/entries.js';
import { rowsOfIds } from '../../platform/search/lookups.js';
import type { Shelf } from '../../platform/search/objects.js';
import { openSegment } from '../../platform/search/segment.js';
import { put } from '../../platform/storage/bucket.js';
import { indexKey } from '../../platform/storage/keys.js';
import { randomToken } from '../../rules/file/ids.js';
import type { Needs } from '../services/services.js';
import { isStillHeld, released, type Held } from './leases.js';

/** What gathering and merging both are: some segments and some changes become one segment. */
export interface Rewrite {
  sources: ListedSegment[];
  /** By id, with no entry for a file that has left the index. */
  changes: Map<string, Entry | undefined>;
  builtTo: (latest: Manifest) => string | undefined;
}

/** An entry of the new segment, and where in a source it came from. */
interface Carried {
  id: string;
  entry: Entry;
  from?: { segment: string; row: number };
}

async function carried(
  shelf: Shelf,
  held: Held,
  { sources, changes }: Rewrite,
): Promise<Carried[]> {
  const deadRows = await readDeadRows(
    shelf,
    sources.length > 0 ? held.manifest.deadRows : undefined,
  );
  async function liveIn(source: ListedSegment): Promise<Carried[]> {
    const dead = new Set(deadRows.get(source.name));
    return (await readEntries(shelf, source))
      .map((entry, row) => ({ id: idIn(entry), entry, from: { segment: source.name, row } }))
      .filter(({ id, from }) => !dead.has(from.row) && !changes.has(id));
  }
  const kept = await pMap(sources, liveIn, { concurrency: 4 });
  const changed = [...changes].flatMap(([id, entry]) => (entry ? [{ id, entry }] : []));
  return [...kept.flat(), ...changed].sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** The rows of the new segment whose files were changed while it was being built. */
function diedMeanwhile(rows: Carried[], deadRows: DeadRows): number[] {
  const dead = new Map([...deadRows].map(([segment, some]) => [segment, new Set(some)]));
  return rows.flatMap(({ from }, row) =>
    from && dead.get(from.segment)?.has(from.row) ? row : [],
  );
}

async function store(shelf: Shelf, name: string, rows: Carried[]): Promise<SegmentFacts> {
  const { facts, bytes } = await buildSegment(
    name,
    rows.map(({ entry }) => entry),
  );
  await put(shelf.bucket, indexKey(shelf.space, name), bytes);
  return facts;
}

/**
 * Builds the segment, and swaps it in on top of whatever the other task has done meanwhile. False where the lease
 * or a source was lost. What was stored for nothing is then left to the sweeper.
 */
export async function rewrite(
  services: Needs<'storage'>,
  held: Held,
  order: Rewrite,
): Promise<boolean> {
  const { table, storage, now, grace } = services;
  const shelf = { bucket: storage.files, space: held.space };
  const rows = await carried(shelf, held, order);
  const made = rows.length > 0 ? await store(shelf, `${held.token}.db`, rows) : undefined;
  const replaced = new Set(order.sources.map(({ name }) => name));

  async function withDeaths(
    segment: ListedSegment,
    before: number[] = [],
  ): Promise<[ListedSegment, number[]]> {
    const outdated = await rowsOfIds(openSegment(shelf, segment), [...order.changes.keys()]);
    return [segment, [...new Set([...before, ...outdated])].sort((a, b) => a - b)];
  }

  async function swapped(latest: Manifest): Promise<Manifest | undefined> {
    const staying = latest.segments.filter(({ name }) => !replaced.has(name));
    if (
      !isStillHeld(latest, held, now()) ||
      staying.length + replaced.size > latest.segments.length
    )
      return undefined;
    const before = await readDeadRows(shelf, latest.deadRows);
    const all = await pMap(staying, (one) => withDeaths(one, before.get(one.name)), {
      concurrency: 8,
    });
    if (made) all.push([{ ...made, dead: 0 }, diedMeanwhile(rows, before)]);
    const living = all.filter(([{ files }, dead]) => dead.length < files);

    const lists = new Map(
      living.flatMap(([{ name }, dead]) => (dead.length > 0 ? [[name, dead]] : [])),
    );
    const isSame =
      lists.size === before.size &&
      [...lists].every(([name, dead]) => dead.length === before.get(name)?.length);
    const deadRows = isSame
      ? latest.deadRows
      : lists.size > 0
        ? `${held.token}.${randomToken(6)}.dead`
        : undefined;
    if (deadRows && !isSame) await writeDeadRows(shelf, deadRows, lists);

    const next: Manifest = {
      ...released(services, latest, held),
      segments: living.map(([segment, dead]) => ({
        ...segment,
        dead: dead.length,
        deadSince: dead.length > 0 ? (segment.deadSince ?? now()) : undefined,
      })),
      deadRows,
      builtTo: order.builtTo(latest),
    };
    const leaving = objectsIn(latest).filter((name) => !objectsIn(next).includes(name));
    const recent = latest.retired.filter(({ at }) => at + grace > now());
    return { ...next, retired: [...recent, ...leaving.map((name) => ({ name, at: now() }))] };
  }

  if (await updateManifest(table, held.space, swapped)) return true;
  // The same work would take as long again, so it has to be counted as a failure, and end in an alarm.
  if (!isStillHeld(held.manifest, held, now()))
    throw new Error(`An index's lease ran out before its ${held.task} was done.`);
  return false;
}
