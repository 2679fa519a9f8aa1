import { occursIn, type Term } from '../../rules/filter/terms.js';
import { wordsIn } from '../../rules/filter/words.js';

// What goes into the three FTS5 tables, and the expressions that ask them.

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

const allOf = (terms: Term[]): string =>
  [
    ...new Set(terms.map(({ words, isPrefix }) => quoted(words.join(' ')) + (isPrefix ? '*' : ''))),
  ].join(' AND ');

const eachWord = (terms: Term[]): Term[] =>
  terms.flatMap(({ words, isPrefix }) =>
    words.map((word, at) => ({ words: [word], isPrefix: isPrefix && at === words.length - 1 })),
  );

export const allTerms = (terms: Term[]): string => `{name body}: (${allOf(terms)})`;

/** Among the files that have all terms, those of at least this relevance, from 1 up. */
export const atLeast = (relevance: number, terms: Term[]): string =>
  `${COLUMNS_FROM[relevance]}: (${allOf(eachWord(terms))})`;

/** What those two expressions would say of a file with these columns. Undefined where it does not match. */
export function relevanceIn(
  [name = '', often = '', again = '', body = '']: string[],
  terms: Term[],
): number | undefined {
  const isIn = (columns: string[], term: Term): boolean =>
    columns.some((column) => occursIn(column, term));
  if (!terms.every((term) => isIn([name, body], term))) return undefined;
  const levels = [[name, often, again], [name, often], [name]];
  return levels.filter((columns) => eachWord(terms).every((word) => isIn(columns, word))).length;
}

/** SQLite cannot hold these three in a trigram. Folded text has no capitals, so those can stand in. */
export const forTrigrams = (folded: string): string =>
  folded.replaceAll('\u0000', 'Z').replaceAll('\ufffe', 'E').replaceAll('\uffff', 'F');

export const somewhere = (word: string): string => quoted(forTrigrams(word));

const codesOf = (text: string): string[] =>
  Array.from(text, (char) => (char.codePointAt(0) ?? 0).toString(36));

/** Each run of one or two characters, once, as a word. A trigram cannot find so short a `q`. */
export function piecesColumn(searchText: string): string {
  const codes = codesOf(searchText);
  const pieces = new Set(codes);
  for (let at = 1; at < codes.length; at++) pieces.add(`${codes[at - 1]}_${codes[at]}`);
  return [...pieces].join(' ');
}

export const somePiece = (word: string): string => quoted(codesOf(word).join('_'));
