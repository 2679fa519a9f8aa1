import type { View } from '../../contract/file.js';
import { Problem } from '../../contract/problem.js';
import type { LiveFile } from '../file/record.js';
import { evaluate } from './evaluate.js';
import { parseFilter } from './parse.js';
import { parseWords, searchText } from './search.js';
import { parseSort, RELEVANCE, type Sort } from './sort.js';
import { parseTerms, type Term } from './terms.js';
import { allOf, type Filter } from './tree.js';

export interface QueryText {
  filter?: string;
  q?: string;
  text?: string;
  sort?: string;
  view?: View;
}

export interface Query {
  view: View;
  filter?: Filter;
  words: string[];
  /** Of `text`. Only the search index can tell whether a file has them. */
  terms?: Term[];
  sort: Sort;
}

/** `rule` is what the asker may see at all. */
export function parseQuery(
  { filter, q = '', text = '', sort = '', view = 'ready' }: QueryText,
  rule?: Filter,
): Query {
  const terms = parseTerms(text);
  if (terms && view === 'pending')
    throw new Problem('invalid_request', 'Pending files have no text to search. Use q.', {
      param: 'text',
    });
  const isByRelevance = terms && /^(-?relevance)?$/.test(sort.trim());
  return {
    view,
    filter: allOf(filter?.trim() ? parseFilter(filter) : undefined, rule),
    words: parseWords(q),
    terms,
    sort: isByRelevance
      ? [{ field: RELEVANCE, descending: true }]
      : parseSort(sort.trim() || undefined),
  };
}

/** The final word on whether a file belongs to a result, its `terms` aside. Keys and filter expressions only save reading. */
export function matches(query: Query, file: LiveFile): boolean {
  if (file.view !== query.view || (query.filter && !evaluate(query.filter, file))) return false;
  const text = query.words.length > 0 ? searchText(file) : '';
  return query.words.every((word) => text.includes(word));
}
