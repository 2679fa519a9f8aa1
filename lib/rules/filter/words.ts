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
/** A character with all that folding may join to it. */
const CLUSTER = /[^][\p{M}\u1160-\u11ff\uff9e\uff9f]*/gu;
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

export const wordsIn = (text: string): string[] =>
  (foldWords(text).match(WORD) ?? []).map(shortened);

export interface PlacedWord {
  word: string;
  start: number;
  end: number;
}

/** The same words, each with its place in the text as it was before folding. It is far slower. */
export function placedWordsIn(text: string): PlacedWord[] {
  let folded = '';
  const origins: [start: number, end: number][] = [];
  for (const { 0: cluster, index } of text.matchAll(CLUSTER)) {
    folded += cluster <= '~' && cluster.length === 1 ? cluster.toLowerCase() : foldWords(cluster);
    while (origins.length < folded.length) origins.push([index, index + cluster.length]);
  }
  return Array.from(folded.matchAll(WORD), ({ 0: word, index }) => ({
    word: shortened(word),
    start: origins[index]?.[0] ?? 0,
    end: origins[index + word.length - 1]?.[1] ?? 0,
  }));
}
