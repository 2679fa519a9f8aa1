import { LRUCache } from 'lru-cache';
import { MiB } from '../../contract/limits.js';
import { BEST } from '../../platform/search/full-text.js';
import { eachValue, keyBeyond, type SharedValue } from '../../platform/search/lookups.js';
import {
  addRows,
  both,
  hasRow,
  rowsIn,
  setOf,
  without,
  type RowList,
} from '../../platform/search/rows.js';
import type { Segment } from '../../platform/search/segment.js';
import { ABOVE_ALL, fieldKey, keyOf, only, PRESENT, SORTS } from '../../platform/search/values.js';
import type { Field } from '../../rules/filter/fields.js';
import { compareText } from '../../rules/filter/fold.js';
import type { Part } from './matching.js';

/** The rows that tie on one sort field, by segment. */
export interface Group {
  key: string;
  rows: Map<Segment, RowList>;
  relevance?: number;
}

export interface Direction {
  descending: boolean;
  /** The key to start at. */
  from?: string;
}

export type Rows = Pick<Part, 'segment' | 'rows'>;

const FIRST_DISTANCE = 128;
const LONGEST_DISTANCE = 8192;

export const rowsOf = (parts: Rows[]): Group['rows'] =>
  new Map(parts.map(({ segment, rows }) => [segment, rowsIn(rows)]));

async function missingValue(parts: Rows[], field: string): Promise<Group> {
  async function lacking({ segment, rows }: Rows): Promise<Rows> {
    const present = setOf(segment.files);
    await eachValue(
      segment,
      field,
      only(PRESENT),
      (value) => value.flags & SORTS && addRows(present, value.rows()),
    );
    return { segment, rows: without(rows, present) };
  }
  return { key: PRESENT, rows: rowsOf(await Promise.all(parts.map(lacking))) };
}

type Sorting = Pick<SharedValue, 'key' | 'rows'>;

/** Kept, since page after page may fall among the files of one value. */
const stretches = new LRUCache<string, Sorting[]>({
  maxSize: 24 * MiB,
  // A value's rows are still packed, and take a kilobyte at most.
  sizeCalculation: (values, name) =>
    values.reduce((sum, { key }) => sum + 1200 + 2 * key.length, 2 * name.length),
});

async function valuesBetween(
  segment: Segment,
  field: string,
  low: string,
  high: string,
): Promise<Sorting[]> {
  const name = JSON.stringify([segment.name, field, low, high]);
  const known = stretches.get(name);
  if (known) return known;
  const values: Sorting[] = [];
  await eachValue(segment, field, { low, high }, ({ key, flags, rows }) => {
    if (flags & SORTS && key !== PRESENT) values.push({ key, rows });
  });
  stretches.set(name, values);
  return values;
}

/** The values that tie on one key, each with the part that it is in. */
type Tie = [key: string, values: [Rows, Sorting][]];

/** Those whose keys lie from `low` to `high`, ascending. */
async function tiesBetween(
  parts: Rows[],
  field: string,
  low: string,
  high: string,
): Promise<Tie[]> {
  const ties = new Map<string, Tie[1]>();
  async function add(part: Rows): Promise<void> {
    for (const value of await valuesBetween(part.segment, field, low, high)) {
      const tied = ties.get(value.key) ?? [];
      tied.push([part, value]);
      ties.set(value.key, tied);
    }
  }
  await Promise.all(parts.map(add));
  return [...ties].sort(([a], [b]) => compareText(a, b));
}

/** Only made once it is reached, since a page mostly ends in the first, and each may have most of a space's rows. */
function groupOf([key, values]: Tie): Group {
  const rows = new Map<Segment, number[]>();
  for (const [part, value] of values) {
    const found = rows.get(part.segment) ?? [];
    for (const row of value.rows()) if (hasRow(part.rows, row)) found.push(row);
    if (found.length > 0) rows.set(part.segment, found);
  }
  return { key, rows };
}

/** Goes through a field's values in all segments side by side, in ever longer stretches. */
export async function* groupsByField(
  parts: Rows[],
  by: Field,
  { descending, from }: Direction,
): AsyncGenerator<Group> {
  const field = fieldKey(by);
  const [start, end] = descending ? [from ?? ABOVE_ALL, PRESENT] : [from ?? PRESENT, ABOVE_ALL];
  if (!descending && start === PRESENT) yield await missingValue(parts, field);
  for (
    let [at, distance] = [start, FIRST_DISTANCE];
    at !== end;
    distance = Math.min(4 * distance, LONGEST_DISTANCE)
  ) {
    const limits = await Promise.all(
      parts.map(({ segment }) => keyBeyond(segment, field, at, descending, distance)),
    );
    const sorted = limits.map((key) => key ?? end).sort(compareText);
    const to = (descending ? sorted.at(-1) : sorted[0]) ?? end;
    const ties = descending
      ? (await tiesBetween(parts, field, to, at)).reverse()
      : await tiesBetween(parts, field, at, to);
    // Each stretch begins with the key that the one before ended on.
    for (const tie of ties.filter(([key]) => key !== at || at === start)) {
      const group = groupOf(tie);
      if (group.rows.size > 0) yield group;
    }
    at = to;
  }
  if (descending) yield await missingValue(parts, field);
}

export async function* groupsByRelevance(
  parts: Part[],
  { descending, from }: Direction,
): AsyncGenerator<Group> {
  async function exactly(relevance: number, { segment, rows, atLeast }: Part): Promise<Rows> {
    const reaching = relevance > 0 ? both(rows, await atLeast(relevance)) : rows;
    return {
      segment,
      rows: relevance === BEST ? reaching : without(reaching, await atLeast(relevance + 1)),
    };
  }
  const all = Array.from({ length: BEST + 1 }, (_, at) => (descending ? BEST - at : at));
  for (const relevance of all.slice(Math.max(0, all.map(keyOf).indexOf(from ?? '')))) {
    const found = await Promise.all(parts.map((part) => exactly(relevance, part)));
    yield { key: keyOf(relevance), relevance, rows: rowsOf(found) };
  }
}
