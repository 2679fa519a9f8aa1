import { atLeast, BEST } from '../../platform/search/full-text.js';
import { keyBeyond, valuesIn } from '../../platform/search/lookups.js';
import { both, rowsIn, setOf, without } from '../../platform/search/rows.js';
import type { Segment } from '../../platform/search/segment.js';
import { ABOVE_ALL, fieldKey, keyOf, only, PRESENT, SORTS } from '../../platform/search/values.js';
import type { Field } from '../../rules/filter/fields.js';
import { compareText } from '../../rules/filter/fold.js';
import type { Term } from '../../rules/filter/terms.js';
import { withWords, type Part } from './matching.js';

/** The rows that tie on one sort field, by segment. */
export interface Group {
  key: string;
  rows: Map<Segment, number[]>;
  relevance?: number;
}

export interface Direction {
  descending: boolean;
  /** The key to start at. */
  from?: string;
}

const FIRST_DISTANCE = 128;
const LONGEST_DISTANCE = 32_768;

const rowsOf = (parts: Part[]): Group['rows'] =>
  new Map(parts.map(({ segment, rows }) => [segment, rowsIn(rows)]));

async function missingValue(parts: Part[], field: string): Promise<Group> {
  async function lacking({ segment, rows }: Part): Promise<Part> {
    const present = (await valuesIn(segment, field, only(PRESENT))).filter(
      ({ flags }) => flags & SORTS,
    );
    return {
      segment,
      rows: without(
        rows,
        setOf(
          segment.files,
          present.flatMap((value) => value.rows),
        ),
      ),
    };
  }
  return { key: PRESENT, rows: rowsOf(await Promise.all(parts.map(lacking))) };
}

/** The groups whose keys lie from `low` to `high`, ascending. */
async function groupsBetween(
  parts: Part[],
  field: string,
  low: string,
  high: string,
): Promise<Group[]> {
  const groups = new Map<string, Group['rows']>();
  async function addFrom({ segment, rows }: Part): Promise<void> {
    for (const value of await valuesIn(segment, field, { low, high })) {
      const some =
        value.flags & SORTS && value.key !== PRESENT ? value.rows.filter((row) => rows[row]) : [];
      if (some.length === 0) continue;
      const group = groups.get(value.key) ?? new Map<Segment, number[]>();
      const all = group.get(segment) ?? [];
      for (const row of some) all.push(row);
      groups.set(value.key, group.set(segment, all));
    }
  }
  await Promise.all(parts.map(addFrom));
  return [...groups]
    .map(([key, rows]) => ({ key, rows }))
    .sort((a, b) => compareText(a.key, b.key));
}

/** Goes through a field's values in all segments side by side, in ever longer stretches. */
export async function* groupsByField(
  parts: Part[],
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
    const groups = descending
      ? (await groupsBetween(parts, field, to, at)).reverse()
      : await groupsBetween(parts, field, at, to);
    // Each stretch begins with the key that the one before ended on.
    yield* groups.filter(({ key }) => key !== at || at === start);
    at = to;
  }
  if (descending) yield await missingValue(parts, field);
}

export async function* groupsByRelevance(
  parts: Part[],
  terms: Term[],
  { descending, from }: Direction,
): AsyncGenerator<Group> {
  async function exactly(relevance: number, { segment, rows }: Part): Promise<Part> {
    const reaching =
      relevance > 0 ? both(rows, await withWords(segment, atLeast(relevance, terms))) : rows;
    if (relevance === BEST) return { segment, rows: reaching };
    return {
      segment,
      rows: without(reaching, await withWords(segment, atLeast(relevance + 1, terms))),
    };
  }
  const all = Array.from({ length: BEST + 1 }, (_, at) => (descending ? BEST - at : at));
  for (const relevance of all.slice(Math.max(0, all.map(keyOf).indexOf(from ?? '')))) {
    const found = await Promise.all(parts.map((part) => exactly(relevance, part)));
    yield { key: keyOf(relevance), relevance, rows: rowsOf(found) };
  }
}
