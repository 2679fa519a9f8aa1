import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import { MiB, MINUTE } from '../../contract/limits.js';
import { lazy } from '../../platform/aws/environment.js';
import { log } from '../../platform/aws/log.js';
import { findFiles, recordsAfter } from '../../platform/catalog/files.js';
import { readMarks } from '../../platform/catalog/journal.js';
import { readManifest, UNBUILT } from '../../platform/catalog/manifest.js';
import type { Meter } from '../../platform/catalog/table.js';
import { buildSegment, type Built } from '../../platform/search/build.js';
import { readDeadRows } from '../../platform/search/dead-rows.js';
import { packEntry, stampOf, type Entry } from '../../platform/search/entries.js';
import { rowsOfIds } from '../../platform/search/lookups.js';
import { openSegment, segmentIn, type Segment } from '../../platform/search/segment.js';
import { createdAt, digest, randomToken } from '../../rules/file/ids.js';
import type { LiveFile } from '../../rules/file/record.js';
import type { Query } from '../../rules/filter/query.js';
import { hasText, isIndexed, withText } from '../indexing/indexed.js';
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

/** A space as it is now: the index's segments, and one in memory of the files that those do not have yet. */
export interface Snapshot {
  segments: { segment: Segment; deadRows: () => Promise<number[]> }[];
  /** The records that were read for that last one. */
  recent: Map<string, LiveFile>;
  /** False where the index lacks too much to be made up for. */
  isWhole: boolean;
}

const MOST_MARKS = 5000;
/** Of the files that an unfinished index has not reached, and of the texts that are fetched. */
const MOST_UNREAD = 1000;
const MOST_CHARACTERS = 16_000_000;

const recentSegments = new LRUCache<string, Built & { isWhole: boolean }>({
  maxSize: 32 * MiB,
  sizeCalculation: ({ bytes }) => bytes.length,
});

/** It is kept, since a user who pages or types asks again before the worker has caught up. */
async function segmentOf(
  services: Searching,
  { query, meter }: Asked,
  files: LiveFile[],
): Promise<Built & { isWhole: boolean }> {
  const name = digest(
    `${Boolean(query.terms)} ${files.map((file) => file.id + stampOf(file)).join()}`,
    24,
  );
  const kept = recentSegments.get(name);
  if (kept) return kept;

  let [texts, characters, isWhole] = [0, 0, true];
  async function entryOf(file: LiveFile): Promise<Entry> {
    if (!query.terms || !hasText(file)) return packEntry({ file, text: '' });
    isWhole &&= ++texts <= MOST_UNREAD && characters <= MOST_CHARACTERS;
    if (!isWhole) return packEntry({ file, text: '' });
    meter.objectReads = (meter.objectReads ?? 0) + 1;
    const indexed = await withText(services, file);
    characters += indexed.text.length;
    return packEntry(indexed);
  }
  // The newest first, should there not be room for every text.
  const entries = await pMap(files.toReversed(), entryOf, { concurrency: 16 });
  const built = {
    ...(await buildSegment(`${name}-${randomToken(8)}`, entries.reverse())),
    isWhole,
  };
  recentSegments.set(name, built);
  return built;
}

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
  const inView = [...recent.values()]
    .filter(({ view }) => view === query.view)
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  const built = inView.length > 0 ? await segmentOf(services, asked, inView) : undefined;

  const shelf = { bucket: storage.files, space, meter };
  const listed = lazy(() => readDeadRows(shelf, manifest.deadRows));
  const segments: Snapshot['segments'] = manifest.segments.map((facts) => {
    const segment = openSegment(shelf, facts);
    const deadRows = async (): Promise<number[]> => {
      const [dead, outdated] = await Promise.all([
        facts.dead > 0 ? listed() : undefined,
        rowsOfIds(segment, outdatedIds),
      ]);
      return [...(dead?.get(facts.name) ?? []), ...outdated];
    };
    return { segment, deadRows };
  });
  if (built)
    segments.push({
      segment: segmentIn(built.bytes, built.facts),
      deadRows: () => Promise.resolve([]),
    });
  return {
    segments,
    recent,
    isWhole: marks.length <= mostMarks && !unbuilt?.more && (built?.isWhole ?? true),
  };
}
