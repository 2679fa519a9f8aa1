import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import { MiB } from '../../contract/limits.js';
import { buildSegment, type Built } from '../../platform/search/build.js';
import { haveSameWords, packEntry, stampOf } from '../../platform/search/entries.js';
import { allTerms, atLeast, relevanceIn, wordColumns } from '../../platform/search/full-text.js';
import { fetchEntry, filesAt } from '../../platform/search/lookups.js';
import { hasRow, setOf, type RowSet } from '../../platform/search/rows.js';
import { segmentIn } from '../../platform/search/segment.js';
import { digest } from '../../rules/file/ids.js';
import type { LiveFile } from '../../rules/file/record.js';
import { matches } from '../../rules/filter/query.js';
import type { Term } from '../../rules/filter/terms.js';
import { hasText, withText } from '../indexing/indexed.js';
import { withWords, type Part } from './matching.js';
import type { Asked, Searching, Snapshot, Stored } from './snapshot.js';

// The files whose latest change the index lacks. They are judged by their records.

/** How a file stands to a `text`. */
export interface Verdict {
  /** Undefined where it does not match. */
  relevance?: number;
  readText(): Promise<() => string>;
}

export interface Recent {
  /** The matches, as a segment in memory, so that they are counted and put in order like all others. */
  parts: Part[];
  verdicts: Map<string, Verdict>;
  /** False where there were too many texts to read. */
  isWhole: boolean;
}

const MOST_TEXTS = 1000;
const MOST_CHARACTERS = 24_000_000;

// Both are kept, since a user who pages or types asks again before the worker has caught up.
const texts = new LRUCache<string, { text: string; columns: string[] }>({
  maxSize: 64 * MiB,
  sizeCalculation: ({ text }) => 500 + 4 * text.length,
});
const segments = new LRUCache<string, Built>({
  maxSize: 16 * MiB,
  sizeCalculation: ({ bytes }) => bytes.length,
});

/** Most changes leave a file's words as they are, so its outdated row still speaks for those. */
async function fromOldRows(
  stored: Stored,
  files: Map<string, LiveFile>,
  terms: Term[],
): Promise<[string, Verdict][]> {
  const { segment } = stored;
  const rows = (await filesAt(segment, await stored.outdatedRows())).filter(({ id, stamp }) => {
    const file = files.get(id);
    return file && haveSameWords(stamp, stampOf(file));
  });
  if (rows.length === 0) return [];
  const expressions = [allTerms(terms), ...[1, 2, 3].map((relevance) => atLeast(relevance, terms))];
  const [matching, ...levels] = await Promise.all(
    expressions.map((one) => withWords(segment, one)),
  );
  return rows.map((file) => [
    file.id,
    {
      relevance:
        matching && hasRow(matching, file.row)
          ? levels.filter((level) => hasRow(level, file.row)).length
          : undefined,
      readText: () => fetchEntry(segment, file).then((unpack) => () => unpack().text),
    },
  ]);
}

async function judge(
  services: Searching,
  { meter }: Asked,
  { stored }: Snapshot,
  files: LiveFile[],
  terms: Term[],
): Promise<Omit<Recent, 'parts'>> {
  const byId = new Map(files.map((file) => [file.id, file]));
  const known =
    files.length > 0
      ? await pMap(stored, (one) => fromOldRows(one, byId, terms), { concurrency: 12 })
      : [];
  const verdicts = new Map(known.flat());

  let [count, characters, isWhole] = [0, 0, true];
  async function fromText(file: LiveFile): Promise<void> {
    const key = file.id + stampOf(file);
    let words = texts.get(key);
    if (!words) {
      const mayRead = hasText(file) && (isWhole &&= ++count <= MOST_TEXTS);
      if (mayRead) meter.objectReads = (meter.objectReads ?? 0) + 1;
      const { text } = mayRead ? await withText(services, file) : { text: '' };
      if (text) isWhole &&= (characters += text.length) <= MOST_CHARACTERS;
      words = isWhole
        ? { text, columns: wordColumns(file.name, text) }
        : { text: '', columns: wordColumns(file.name, '') };
      if (isWhole) texts.set(key, words);
    }
    const { text, columns } = words;
    verdicts.set(file.id, {
      relevance: relevanceIn(columns, terms),
      readText: () => Promise.resolve(() => text),
    });
  }
  // The newest first, should there not be room for every text.
  await pMap(files.filter(({ id }) => !verdicts.has(id)).reverse(), fromText, { concurrency: 16 });
  return { verdicts, isWhole };
}

async function partOf(
  { query }: Asked,
  files: LiveFile[],
  verdicts: Recent['verdicts'],
): Promise<Part> {
  const fields = query.sort.map(({ field }) => field);
  const name = digest(JSON.stringify([fields, files.map((file) => file.id + stampOf(file))]), 24);
  const needsMeta = fields.some(({ holds }) => holds === 'meta');
  const entryOf = (file: LiveFile): Buffer =>
    packEntry({ file: needsMeta ? file : { ...file, meta: {} }, text: '' });
  const built = segments.get(name) ?? (await buildSegment(name, files.map(entryOf), fields));
  segments.set(name, built);
  const reaching = (least: number): RowSet =>
    setOf(
      files.length,
      files.flatMap(({ id }, row) => ((verdicts.get(id)?.relevance ?? 0) >= least ? row : [])),
    );
  return {
    segment: segmentIn(built.bytes, built.facts),
    rows: reaching(0),
    atLeast: (least) => Promise.resolve(reaching(least)),
  };
}

export async function recentMatches(
  services: Searching,
  asked: Asked,
  snapshot: Snapshot,
): Promise<Recent> {
  const { query } = asked;
  const candidates = [...snapshot.recent.values()]
    .filter((file) => matches(query, file))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  const { verdicts, isWhole } = query.terms
    ? await judge(services, asked, snapshot, candidates, query.terms)
    : { verdicts: new Map<string, Verdict>(), isWhole: true };
  const files = candidates.filter(
    ({ id }) => !query.terms || verdicts.get(id)?.relevance !== undefined,
  );
  return {
    parts: files.length > 0 ? [await partOf(asked, files, verdicts)] : [],
    verdicts,
    isWhole,
  };
}
