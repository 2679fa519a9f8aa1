import { MINUTE } from '../../contract/limits.js';
import { lazy } from '../../platform/aws/environment.js';
import { log } from '../../platform/aws/log.js';
import { findFiles, recordsAfter } from '../../platform/catalog/files.js';
import { readMarks } from '../../platform/catalog/journal.js';
import { readManifest, UNBUILT } from '../../platform/catalog/manifest.js';
import type { Meter } from '../../platform/catalog/table.js';
import { readDeadRows } from '../../platform/search/dead-rows.js';
import { rowsOfIds } from '../../platform/search/lookups.js';
import { openSegment, type Segment } from '../../platform/search/segment.js';
import { createdAt } from '../../rules/file/ids.js';
import type { LiveFile } from '../../rules/file/record.js';
import type { Query } from '../../rules/filter/query.js';
import { isIndexed } from '../indexing/indexed.js';
import { requestIndexing } from '../indexing/request.js';
import type { Needs } from '../services/services.js';

export type Searching = Needs<'storage' | 'indexing'>;

export interface Asked {
  space: string;
  query: Query;
  meter: Meter;
  /** Read units, and so about as many changed files, that may be spent on what the index lacks. */
  budget: number;
  /** Files up to this id are of no interest. */
  after?: string;
}

export interface Stored {
  segment: Segment;
  /** Those that the index knows to be dead, and those of the files that have changed since. */
  deadRows(): Promise<number[]>;
  outdatedRows(): Promise<number[]>;
}

/** A space as it is now: the index's segments, and the records of the files that those do not have as they are. */
export interface Snapshot {
  stored: Stored[];
  recent: Map<string, LiveFile>;
  /** False where the index lacks too much to be made up for. */
  isWhole: boolean;
}

const MOST_MARKS = 5000;
/** Of the files that an unfinished index has not reached. */
const MOST_UNREAD = 1000;

/** Undefined where the table can give a whole answer and the index cannot. `isDamaged` does without the index. */
export async function takeSnapshot(
  services: Searching,
  asked: Asked,
  isDamaged: boolean,
): Promise<Snapshot | undefined> {
  const { table, storage, now } = services;
  const { space, query, meter, after = '' } = asked;
  const mostMarks = Math.ceil(Math.min(asked.budget, MOST_MARKS));
  // In this order: a mark is cleared only after the manifest has its change, so one of the two has every change.
  const marks = await readMarks(table, space, mostMarks + 1, { after, meter });
  const manifest = isDamaged ? UNBUILT : await readManifest(table, space);
  const { builtTo } = manifest;

  const isNeglected =
    builtTo !== undefined
      ? !manifest.written
      : marks.some(({ token }) => createdAt(token) < now() - MINUTE);
  if (isNeglected)
    await requestIndexing(services, space).catch((error: unknown) =>
      log.warn('an index was left to the sweeper', { error }),
    );
  if (!query.terms && (builtTo !== undefined || marks.length > mostMarks)) return undefined;

  const markedIds = marks.slice(-mostMarks).map(({ id }) => id);
  const [marked, unbuilt] = await Promise.all([
    findFiles(table, space, markedIds, meter),
    builtTo === undefined
      ? undefined
      : recordsAfter(table, space, builtTo > after ? builtTo : after, MOST_UNREAD, meter),
  ]);
  const outdatedIds = [...markedIds, ...(unbuilt?.records ?? []).map(({ id }) => id)];
  const recent = new Map(
    [...marked.values(), ...(unbuilt?.records ?? [])]
      .filter(isIndexed)
      .map((file) => [file.id, file]),
  );

  const shelf = { bucket: storage.files, space, meter };
  const listed = lazy(() => readDeadRows(shelf, manifest.deadRows));
  const stored = manifest.segments.map((facts): Stored => {
    const segment = openSegment(shelf, facts);
    return {
      segment,
      deadRows: async () => (facts.dead > 0 ? ((await listed()).get(facts.name) ?? []) : []),
      outdatedRows: lazy(() => rowsOfIds(segment, outdatedIds)),
    };
  });
  return { stored, recent, isWhole: marks.length <= mostMarks && !unbuilt?.more };
}
