import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import { MiB } from '../../contract/limits.js';
import { allTerms, atLeast } from '../../platform/search/full-text.js';
import {
  rowsWithLabel,
  rowsWithWords,
  eachValue,
  type SharedValue,
} from '../../platform/search/lookups.js';
import {
  addRows,
  both,
  either,
  others,
  setOf,
  without,
  type RowSet,
} from '../../platform/search/rows.js';
import type { Segment } from '../../platform/search/segment.js';
import {
  startingWith,
  fieldKey,
  LISTED,
  only,
  rangesFor,
  valueIn,
  VIEW_FIELD,
} from '../../platform/search/values.js';
import { holdsFor } from '../../rules/filter/evaluate.js';
import type { Query } from '../../rules/filter/query.js';
import type { Filter, Test } from '../../rules/filter/tree.js';
import type { Stored } from './snapshot.js';

/** Some rows of one segment. */
export interface Part {
  segment: Segment;
  rows: RowSet;
  /** Has at least the matches of a `text` that are so relevant. */
  atLeast(relevance: number): Promise<RowSet>;
}

/** Each test is answered once for a segment, whichever page or query asks. */
const answers = new LRUCache<string, RowSet>({
  maxSize: 32 * MiB,
  sizeCalculation: (set, key) => set.bits.byteLength + 2 * key.length,
});

async function remembered(
  segment: Segment,
  question: unknown,
  answer: (set: RowSet) => Promise<RowSet>,
): Promise<RowSet> {
  const key = `${segment.name} ${JSON.stringify(question)}`;
  const set = answers.get(key) ?? (await answer(setOf(segment.files)));
  answers.set(key, set);
  return set;
}

export const withWords = (segment: Segment, expression: string): Promise<RowSet> =>
  remembered(segment, { expression }, async (set) =>
    addRows(set, await rowsWithWords(segment, expression)),
  );

const withLabel = (segment: Segment, word: string): Promise<RowSet> =>
  remembered(segment, { word }, async (set) => addRows(set, await rowsWithLabel(segment, word)));

const inView = (segment: Segment, view: Query['view']): Promise<RowSet> =>
  remembered(segment, { view }, async (set) => {
    const range = view === 'ready' ? startingWith('') : only(view);
    await eachValue(segment, VIEW_FIELD, range, ({ rows }) => addRows(set, rows()));
    return view === 'ready' ? others(set) : set;
  });

/** SQLite finds the values that may pass, and the filter language's own code judges each. So a count is exact. */
const passing = (segment: Segment, test: Test): Promise<RowSet> =>
  remembered(segment, test, async (set) => {
    function judge(value: SharedValue): void {
      if (test.op === 'has' && !(value.flags & LISTED)) return;
      if (test.op === 'null' || holdsFor(test, valueIn(value))) addRows(set, value.rows());
    }
    await Promise.all(
      rangesFor(test).map((range) => eachValue(segment, fieldKey(test.field), range, judge)),
    );
    return test.op === 'null' ? others(set) : set;
  });

async function satisfying(segment: Segment, filter: Filter): Promise<RowSet> {
  if (filter.op === 'not') return others(await satisfying(segment, filter.part));
  if (!('parts' in filter)) return passing(segment, filter);
  // A few at a time, since each holds in memory the blocks that it reads.
  const sets = await pMap(filter.parts, (part) => satisfying(segment, part), { concurrency: 3 });
  return sets.reduce(filter.op === 'and' ? both : either);
}

async function matchesIn(segment: Segment, { view, filter, words, terms }: Query): Promise<RowSet> {
  const [inTheView, ...sets] = await Promise.all([
    inView(segment, view),
    filter && satisfying(segment, filter),
    terms && withWords(segment, allTerms(terms)),
    pMap(words, (word) => withLabel(segment, word), { concurrency: 3 }),
  ]);
  return sets.flatMap((set) => set ?? []).reduce(both, inTheView);
}

export async function storedMatches(stored: Stored[], query: Query): Promise<Part[]> {
  async function partOf({ segment, deadRows, outdatedRows }: Stored): Promise<Part[]> {
    const rows = await matchesIn(segment, query);
    if (rows.bits.every((word) => word === 0)) return [];
    const gone = (await Promise.all([deadRows(), outdatedRows()])).flat();
    return [
      {
        segment,
        rows: without(rows, setOf(segment.files, gone)),
        atLeast: (relevance) => withWords(segment, atLeast(relevance, query.terms ?? [])),
      },
    ];
  }
  return (await pMap(stored, partOf, { concurrency: 12 })).flat();
}
