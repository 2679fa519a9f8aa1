import type { Match } from '../../contract/file.js';
import { SECOND } from '../../contract/limits.js';
import { lazy } from '../../platform/aws/environment.js';
import { log } from '../../platform/aws/log.js';
import { findFiles } from '../../platform/catalog/files.js';
import { haveSameWords, stampOf } from '../../platform/search/entries.js';
import { fetchEntry } from '../../platform/search/lookups.js';
import { Damaged } from '../../platform/search/objects.js';
import { countOf } from '../../platform/search/rows.js';
import { matches } from '../../rules/filter/query.js';
import { matchIn } from '../../rules/filter/snippet.js';
import {
  compareRows,
  rowOf,
  sortFiles,
  type RankedFile,
  type Row,
} from '../../rules/filter/sort.js';
import { storedMatches, type Part } from './matching.js';
import { firstRuns, lookUp, type Hit } from './ordering.js';
import { recentMatches, type Recent } from './recent.js';
import { takeSnapshot, type Asked, type Searching, type Snapshot } from './snapshot.js';

export type FoundFile = RankedFile & { match?: Match };

export interface Wanted {
  from?: { row: Row; past: boolean };
  backwards: boolean;
  want: number;
  skip: number;
  /** How many of the files are to get their `match`. */
  explained: number;
}

/** One query on a space's index. Each method gives undefined where the table has to answer instead. */
export interface Search {
  count(): Promise<{ value: number; exact: boolean } | undefined>;
  find(wanted: Wanted): Promise<{ files: FoundFile[]; isWhole: boolean } | undefined>;
}

type Matched = Snapshot & Pick<Recent, 'verdicts'> & { parts: Part[] };
type Checked = FoundFile & { hit: Hit; isChanged: boolean };

/** The index only proposes. Each hit is read from the table, and checked against the whole query. */
async function check(
  { table }: Searching,
  { space, query, meter }: Asked,
  { recent }: Matched,
  hits: Hit[],
): Promise<Checked[]> {
  await lookUp(hits);
  const unread = hits.flatMap(({ file }) => (file && !recent.has(file.id) ? file.id : []));
  const fetched = await findFiles(table, space, unread, meter);
  return hits.flatMap((hit) => {
    const { id = '', stamp = '' } = hit.file ?? {};
    const file = recent.get(id) ?? fetched.get(id);
    if (!file || !matches(query, file) || (query.terms && !haveSameWords(stamp, stampOf(file))))
      return [];
    return [{ ...file, relevance: hit.relevance, hit, isChanged: stamp !== stampOf(file) }];
  });
}

async function inOrder(
  services: Searching,
  asked: Asked,
  matched: Matched,
  wanted: Wanted,
): Promise<Checked[]> {
  const { query } = asked;
  const { from, backwards, want } = wanted;
  function liesAhead(file: RankedFile): boolean {
    const order = from
      ? compareRows(query.sort, rowOf(query.sort, file), from.row) * (backwards ? -1 : 1)
      : 1;
    return order > 0 || (order === 0 && !from?.past);
  }
  // It goes round again only where files have changed while it ran.
  for (let sought = want; ; sought *= 2) {
    const { runs, isAll } = await firstRuns(
      matched.parts,
      query,
      { from: from?.row, backwards },
      wanted.skip + sought,
    );
    let [skip, first] = [wanted.skip, 0];
    while ((runs[first]?.length ?? Infinity) <= skip) skip -= runs[first++]?.length ?? 0;

    const checked = await check(services, asked, matched, runs.slice(first).flat());
    const sorted = sortFiles(query.sort, checked.filter(liesAhead));
    if (backwards) sorted.reverse();
    // A changed file may now belong after others that were not read.
    const end = isAll ? undefined : sorted.findLastIndex(({ isChanged }) => !isChanged) + 1;
    const files = sorted.slice(skip, end);
    if (isAll || files.length >= want) return files.slice(0, want);
  }
}

/** After so long, a page's remaining files have their names for snippets. */
const TIME_FOR_SNIPPETS = 3 * SECOND;

async function explain({ query }: Asked, { verdicts }: Matched, files: Checked[]): Promise<void> {
  async function fetchText({ id, view, hit }: Checked): Promise<() => string> {
    // Nothing else shows what is in a trashed file.
    if (view !== 'ready' || !hit.file) return () => '';
    return (
      verdicts.get(id)?.readText() ??
      fetchEntry(hit.segment, hit.file).then((unpack) => () => unpack().text)
    );
  }
  const texts = await Promise.all(files.map(fetchText));
  const end = Date.now() + TIME_FOR_SNIPPETS;
  for (const [at, file] of files.entries()) {
    const text = Date.now() < end ? (texts[at]?.() ?? '') : '';
    const hasPages =
      file.type === 'application/pdf' || (!file.type.startsWith('text/') && text.includes('\f'));
    file.match = matchIn(file.name, text, query.terms ?? [], hasPages);
  }
}

export function createSearch(services: Searching, asked: Asked): Search {
  async function match(isDamaged: boolean): Promise<Matched | undefined> {
    const snapshot = await takeSnapshot(services, asked, isDamaged);
    if (!snapshot) return undefined;
    if (asked.query.terms?.length === 0) return { ...snapshot, parts: [], verdicts: new Map() };
    const [parts, recent] = await Promise.all([
      storedMatches(snapshot.stored, asked.query),
      recentMatches(services, asked, snapshot),
    ]);
    return {
      ...snapshot,
      parts: [...parts, ...recent.parts],
      verdicts: recent.verdicts,
      isWhole: snapshot.isWhole && recent.isWhole,
    };
  }
  const withIndex = lazy(() => match(false));
  let withoutIndex: Promise<Matched | undefined> | undefined;

  async function report({ object }: Damaged): Promise<Matched | undefined> {
    const { space } = asked;
    await services.indexing
      .send({ space, damaged: object }, space)
      .catch((error: unknown) => log.warn('a damaged index was not reported', { error }));
    return asked.query.terms && match(true);
  }

  async function using<T>(use: (matched: Matched) => T | Promise<T>): Promise<T | undefined> {
    try {
      const matched = await (withoutIndex ?? withIndex());
      return matched && (await use(matched));
    } catch (error) {
      if (!(error instanceof Damaged)) throw error;
      const matched = await (withoutIndex ??= report(error));
      return matched && use(matched);
    }
  }

  return {
    count: () =>
      using(({ parts, isWhole }) => ({
        value: parts.reduce((sum, { rows }) => sum + countOf(rows), 0),
        exact: isWhole,
      })),
    find: (wanted) =>
      using(async (matched) => {
        const files = await inOrder(services, asked, matched, wanted);
        if (asked.query.terms) await explain(asked, matched, files.slice(0, wanted.explained));
        return { files, isWhole: matched.isWhole };
      }),
  };
}
