import type { Field } from './fields.js';

/** Text is in NFC, and a date on a date field is in milliseconds. */
export type Value = string | number | boolean;

export type Comparison = '<' | '<=' | '>' | '>=';
export type TextTest = 'contains' | 'startsWith' | 'endsWith' | 'ieq' | 'like';

/** `a = x` is `in` with one value, and every negative form is `not` of its positive. */
export type Test = { field: Field } & (
  | { op: 'in'; values: Value[] }
  | { op: 'has'; value: Value }
  | { op: Comparison; value: Value }
  | { op: 'between'; low: Value; high: Value }
  | { op: TextTest; folded: string }
  | { op: 'under'; folder: string }
  | { op: 'null' }
);

export type Filter = Test | { op: 'and' | 'or'; parts: Filter[] } | { op: 'not'; part: Filter };

/** Every file has an id. */
export const MATCHES_NOTHING: Filter = {
  op: 'null',
  field: { name: 'id', holds: 'text', path: [] },
};

export function testsIn(filter: Filter): Test[] {
  if (filter.op === 'not') return testsIn(filter.part);
  return 'parts' in filter ? filter.parts.flatMap(testsIn) : [filter];
}

/** Whether a filter narrows nothing because a text in it is empty, as in `folder under ''`. */
export function isBlank(filter: Filter): boolean {
  if (filter.op === 'not') return false;
  if ('parts' in filter) return filter.parts[filter.op === 'and' ? 'every' : 'some'](isBlank);
  if (filter.op === 'under') return filter.folder === '';
  if (filter.op === 'like') return /^%+$/.test(filter.folded);
  return 'folded' in filter && filter.op !== 'ieq' && filter.folded === '';
}

/** The parts that must all hold. */
export const conjuncts = (filter: Filter | undefined): Filter[] =>
  !filter ? [] : filter.op === 'and' ? filter.parts.flatMap(conjuncts) : [filter];

export function allOf(...filters: (Filter | undefined)[]): Filter | undefined {
  const parts = filters.filter((filter) => filter !== undefined);
  return parts.length > 1 ? { op: 'and', parts } : parts[0];
}

/** Whether `folder` is that one or below it. Everything is under the root. */
export const isUnder = (folder: string, top: string): boolean =>
  top === '' || folder === top || folder.startsWith(`${top}/`);

/** A text as a filter writes it. */
export const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;
