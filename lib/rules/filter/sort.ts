import { limits } from '../../contract/limits.js';
import { count, Problem } from '../../contract/problem.js';
import type { LiveFile } from '../file/record.js';
import { lengthOf } from '../policy/names.js';
import { elementsOf, findField, unknownField, valueOf, type Field } from './fields.js';
import { compareText, fold } from './fold.js';

export interface SortField {
  field: Field;
  descending: boolean;
}

export type Sort = [SortField, ...SortField[]];

export type SortValue = null | boolean | number | string;

/** All that decides a file's place in a sort. */
export interface Row {
  id: string;
  values: SortValue[];
}

/** It is no field of a file, but comes from the search for a `text`. */
export const RELEVANCE: Field = { name: 'relevance', holds: 'number', path: [] };
export type RankedFile = LiveFile & { relevance?: number };

const invalid = (detail: string): Problem =>
  new Problem('invalid_request', detail, { param: 'sort' });

export function parseSort(text = '-createdAt'): Sort {
  if (lengthOf(text) > limits.sortLength)
    throw invalid(`sort is longer than the limit of ${count(limits.sortLength)} characters.`);
  const [first, ...rest] = (text.match(/(?:`[^`]*`|[^,])+/g) ?? []).map((term): SortField => {
    const name = term.trim().replace(/^[-+]/, '');
    if (name === RELEVANCE.name)
      throw invalid('relevance is an order only with text, and only on its own.');
    const field = findField(name);
    if (!field) throw invalid(`sort is not valid. ${unknownField(name)}`);
    return { field, descending: term.trim().startsWith('-') };
  });
  if (!first) throw invalid('sort names no field.');
  if (rest.length >= limits.sortFields)
    throw invalid(`sort has more than the limit of ${limits.sortFields} fields.`);
  return first.field.name === 'id' ? [first] : [first, ...rest];
}

/** A list sorts by its first element, and an object as a missing value. */
function sortValue(file: RankedFile, field: Field): SortValue {
  if (field === RELEVANCE) return file.relevance ?? 0;
  const [value] = elementsOf(valueOf(file, field));
  return typeof value === 'string'
    ? fold(value)
    : value === undefined || typeof value === 'object'
      ? null
      : value;
}

export const rowOf = (sort: Sort, file: RankedFile): Row => ({
  id: file.id,
  values: sort.map(({ field }) => sortValue(file, field)),
});

const RANKS = ['object', 'boolean', 'number', 'string'];

function compareValues(a: SortValue = null, b: SortValue = null): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  return RANKS.indexOf(typeof a) - RANKS.indexOf(typeof b) || Number(a) - Number(b);
}

export function compareRows(sort: Sort, a: Row, b: Row): number {
  for (const [at, { descending }] of sort.entries()) {
    const order = compareValues(a.values[at], b.values[at]);
    if (order !== 0) return descending ? -order : order;
  }
  return compareText(a.id, b.id) * (sort[0].descending ? -1 : 1);
}

/** Works out each file's row once, since folding its text is the costly part. */
export const sortFiles = <File extends RankedFile>(sort: Sort, files: File[]): File[] =>
  files
    .map((file) => ({ file, row: rowOf(sort, file) }))
    .sort((a, b) => compareRows(sort, a.row, b.row))
    .map(({ file }) => file);
