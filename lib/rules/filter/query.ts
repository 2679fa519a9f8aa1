import type { View } from '../../contract/file.js';
import type { LiveFile } from '../file/record.js';
import { evaluate } from './evaluate.js';
import { parseFilter } from './parse.js';
import { parseWords, searchText } from './search.js';
import { parseSort, type Sort } from './sort.js';
import { allOf, type Filter } from './tree.js';

export interface QueryText {
  filter?: string;
  q?: string;
  sort?: string;
  view?: View;
}

export interface Query {
  view: View;
  filter?: Filter;
  words: string[];
  sort: Sort;
}

/** `rule` is what the asker may see at all. */
export const parseQuery = (
  { filter, q = '', sort, view = 'ready' }: QueryText,
  rule?: Filter,
): Query => ({
  view,
  filter: allOf(filter?.trim() ? parseFilter(filter) : undefined, rule),
  words: parseWords(q),
  sort: parseSort(sort?.trim() || undefined),
});

/** The final word on whether a file belongs to a result. Keys and filter expressions only save reading. */
export function matches(query: Query, file: LiveFile): boolean {
  if (file.view !== query.view || (query.filter && !evaluate(query.filter, file))) return false;
  const text = query.words.length > 0 ? searchText(file) : '';
  return query.words.every((word) => text.includes(word));
}
