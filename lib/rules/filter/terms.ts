import { limits } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import { lengthOf } from '../policy/names.js';
import { wordsIn } from './words.js';

/** Words that have to follow one another. */
export interface Term {
  words: string[];
  /** The last of them only has to begin so. */
  isPrefix: boolean;
}

/** Undefined for a blank `text`. One without any word gives no terms, and matches nothing. */
export function parseTerms(text: string): Term[] | undefined {
  if (lengthOf(text) > limits.searchLength) {
    const detail = `text is longer than the limit of ${limits.searchLength} characters.`;
    throw new Problem('invalid_request', detail, { param: 'text' });
  }
  if (!text.trim()) return undefined;
  // Phones type curly quotes. A quote that is still open, as while typing, runs to the end.
  const pieces = text.replace(/[“”„＂]/g, '"').match(/"[^"]*"?\*?|[^\s"]+/g) ?? [];
  return pieces
    .map((piece) => ({ words: wordsIn(piece), isPrefix: /[*＊]"?$/.test(piece) }))
    .filter(({ words }) => words.length > 0);
}

/** `spaced` is a text's words, with one space between each two. */
export const occursIn = (spaced: string, { words, isPrefix }: Term): boolean =>
  ` ${spaced} `.includes(` ${words.join(' ')}${isPrefix ? '' : ' '}`);
