import type { Match } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import { occursIn, type Term } from './terms.js';
import { foldWords, placedWordsIn, wordsIn, type PlacedWord } from './words.js';

type Span = [start: number, end: number];

/** A text is searched so many characters at a time, since most of it can be ruled out cheaply. */
const STEP = 1000;
const BEFORE = 60;
const AFTER = 140;
/** More than a word's length, so that the word which a stretch cuts in two is never taken for a hit. */
const MARGIN = 80;

function hitsOf({ words, isPrefix }: Term, placed: PlacedWord[]): Span[] {
  const fits = (word: string, offset: number, at: number): boolean =>
    isPrefix && offset === words.length - 1
      ? (placed[at + offset]?.word.startsWith(word) ?? false)
      : placed[at + offset]?.word === word;
  return placed.flatMap(({ start }, at): Span[] =>
    words.every((word, offset) => fits(word, offset, at))
      ? [[start, placed[at + words.length - 1]?.end ?? start]]
      : [],
  );
}

/** In order, with those that overlap joined. */
function rangesIn(snippet: string, terms: Term[]): Span[] {
  const placed = placedWordsIn(snippet);
  const ranges: Span[] = [];
  for (const hit of terms.flatMap((term) => hitsOf(term, placed)).sort(([a], [b]) => a - b)) {
    const last = ranges.at(-1);
    if (last && hit[0] < last[1]) last[1] = Math.max(last[1], hit[1]);
    else ranges.push(hit);
  }
  return ranges;
}

/** The whole words around the first hit of any term, and where that hit is. */
function firstPassage(text: string, terms: Term[]): { passage: string; at: number } | undefined {
  for (let at = 0; at < text.length; at += STEP) {
    const from = Math.max(0, at - MARGIN);
    const stretch = text.slice(from, at + STEP + limits.searchLength + AFTER + MARGIN);
    const folded = foldWords(stretch);
    // The cheapest test comes first.
    const possible = terms.filter(({ words }) => words.every((word) => folded.includes(word)));
    const spaced = possible.length > 0 ? wordsIn(stretch).join(' ') : '';
    const likely = possible.filter((term) => occursIn(spaced, term));
    if (likely.length === 0) continue;

    const placed = placedWordsIn(stretch);
    const [hit] = likely
      .flatMap((term) => hitsOf(term, placed))
      .filter(([start]) => from + start >= at && from + start < at + STEP)
      .sort(([a], [b]) => a - b);
    if (!hit) continue;
    const near = placed.filter(
      ({ start, end }) => start >= hit[0] - BEFORE && end <= hit[1] + AFTER,
    );
    return { passage: stretch.slice(near[0]?.start, near.at(-1)?.end), at: from + hit[0] };
  }
  return undefined;
}

/** Why a file was found. Where its contents have no hit, its name is the snippet. */
export function matchIn(name: string, text: string, terms: Term[], hasPages: boolean): Match {
  const found = firstPassage(text, terms);
  const snippet = found?.passage.replace(/\s+/g, ' ') ?? name;
  const page = found && hasPages ? text.slice(0, found.at).split('\f').length : undefined;
  return { snippet, ranges: rangesIn(snippet, terms), page };
}
