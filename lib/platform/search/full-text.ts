import type { Term } from '../../rules/filter/terms.js';
import { wordsIn } from '../../rules/filter/words.js';

// What goes into the two FTS5 tables, and the expressions that ask them.

/**
 * A file's relevance is the least that any word of the query has in it: 3 in its name, 2 often in its
 * text, 1 more than once, 0 once. FTS5's own bm25 depends on the other files of a segment, so a
 * merge would change the order under a cursor, and a score would tell of files that a rule hides.
 */
export const BEST = 3;
const COLUMNS_FROM = ['', '{name often again}', '{name often}', '{name}'];

/** Three times, and at least once in 200 words. */
const isOften = (times: number, length: number): boolean => times >= Math.max(3, length / 200);

/** The columns of the table `words`: name, often, again and body. */
export function wordColumns(name: string, text: string): string[] {
  const body = wordsIn(text);
  const counts = new Map<string, number>();
  for (const word of body) counts.set(word, (counts.get(word) ?? 0) + 1);
  const [often, again]: [string[], string[]] = [[], []];
  for (const [word, times] of counts)
    if (times > 1) (isOften(times, body.length) ? often : again).push(word);
  return [wordsIn(name), often, again, body].map((words) => words.join(' '));
}

/** Inside double quotes, FTS5 gives no character a meaning. */
const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;

export const allTerms = (terms: Term[]): string =>
  `{name body}: (${terms.map(({ words, isPrefix }) => quoted(words.join(' ')) + (isPrefix ? '*' : '')).join(' AND ')})`;

/** Among the files that have all terms, those of at least this relevance, from 1 up. */
export function atLeast(relevance: number, terms: Term[]): string {
  const each = terms.flatMap(({ words, isPrefix }) =>
    words.map((word, at) => quoted(word) + (isPrefix && at === words.length - 1 ? '*' : '')),
  );
  return `${COLUMNS_FROM[relevance]}: (${[...new Set(each)].join(' AND ')})`;
}

/** SQLite cannot hold these three in a trigram. Folded text has no capitals, so those can stand in. */
export const forTrigrams = (folded: string): string =>
  folded.replaceAll('\u0000', 'Z').replaceAll('\ufffe', 'E').replaceAll('\uffff', 'F');

/** With two more characters, every place in the text begins a trigram. */
export const labelColumn = (searchText: string): string => `${forTrigrams(searchText)}\n\n`;

export const somewhere = (word: string): string => quoted(forTrigrams(word));
