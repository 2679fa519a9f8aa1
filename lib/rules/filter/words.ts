import { fold } from './fold.js';

// What a word is, for `text`. Contents, names and queries all go through here.

/** Scripts that put no spaces between words, or join particles to them. */
const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Hangul', 'Thai', 'Lao', 'Khmer', 'Myanmar']
  .map((script) => `\\p{sc=${script}}`)
  .join('')
  .concat('ー');
const LETTER = '[\\p{L}\\p{N}\\p{M}]';

/**
 * In those scripts each character counts as a word, and a real word is looked for as a phrase. A
 * dictionary would cut a query differently from the same characters inside a sentence.
 */
const WORD = new RegExp(`[${LETTER}&&[${UNSPACED}]]|[${LETTER}--[${UNSPACED}]]+`, 'gv');
/** The short pattern finds the same words in folded ASCII, several times faster. */
const patternFor = (folded: string): RegExp => (/[^\0-~]/.test(folded) ? WORD : /[a-z\d]+/g);

const JOINED = '[\\p{M}\\u1160-\\u11ff\\uff9e\\uff9f]';
/** A run of ASCII, which folds letter by letter, or else one character with all that folding may join to it. */
const PIECE = new RegExp(`([\\0-~]+(?!${JOINED}))|[^]${JOINED}*`, 'gu');
/** Only so many characters of a word count. */
const LONGEST = /^.{64}/u;

/** A space of no width parts words, soft hyphens and joiners do not, and a sigma's form depends on what follows it. */
export const foldWords = (text: string): string =>
  fold(text)
    .replaceAll('\u200b', ' ')
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .replaceAll('ς', 'σ');

const shortened = (word: string): string =>
  word.length > 64 ? (LONGEST.exec(word)?.[0] ?? word) : word;

export function wordsIn(text: string): string[] {
  const folded = foldWords(text);
  return (folded.match(patternFor(folded)) ?? []).map(shortened);
}

export interface PlacedWord {
  word: string;
  start: number;
  end: number;
}

/** The same words, each with its place in the text as it was before folding. It is slower. */
export function placedWordsIn(text: string): PlacedWord[] {
  let folded = '';
  const [starts, ends]: [number[], number[]] = [[], []];
  for (const { 0: piece, 1: ascii, index } of text.matchAll(PIECE)) {
    folded += ascii ? ascii.toLowerCase() : foldWords(piece);
    for (let at = index; starts.length < folded.length; at++) {
      starts.push(ascii ? at : index);
      ends.push(ascii ? at + 1 : index + piece.length);
    }
  }
  return Array.from(folded.matchAll(patternFor(folded)), ({ 0: word, index }) => ({
    word: shortened(word),
    start: starts[index] ?? 0,
    end: ends[index + word.length - 1] ?? 0,
  }));
}
