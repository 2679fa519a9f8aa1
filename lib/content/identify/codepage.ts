import iconv from 'iconv-lite';
import { detectAll } from 'jschardet';

const WESTERN = 'windows-1252';

/** The code pages that are guessed: the names that browsers know them by, and the detector's where it has another. */
const LATIN = [WESTERN, 'windows-1250', 'windows-1254', 'windows-1257', 'iso-8859-2', 'macintosh'];
const OTHER_SCRIPTS = [
  ...['shift_jis', 'euc-jp', 'gb18030', 'big5', 'euc-kr'],
  ...['windows-1251', 'windows-1253', 'windows-1255', 'windows-1256', 'windows-874'],
  ...['koi8-r', 'ibm866', 'iso-8859-5', 'iso-8859-7'],
];
const DETECTOR_NAMES: Record<string, string> = {
  shift_jis: 'cp932',
  'euc-kr': 'cp949',
  'windows-874': 'cp874',
  macintosh: 'macroman',
};
const detectorName = (charset: string): string => DETECTOR_NAMES[charset] ?? charset;

const share = (pattern: RegExp, text: string, of: RegExp): number =>
  (text.match(pattern)?.length ?? 0) / (text.match(of)?.length ?? 1);

/** Whether every byte has a meaning in that charset. The sample's last character may be cut off. */
export const fits = (words: Buffer, charset: string): boolean =>
  !iconv.encodingExists(charset) || !/[\ufffd\x80-\x9f]./su.test(iconv.decode(words, charset));

/** The detector takes a list of names in katakana for no language at all. */
function isKana(words: Buffer, charset: string): boolean {
  const text = iconv.decode(words, charset);
  // Banks' files use the half-width forms, whose voicing marks and small letters follow only certain others.
  const isSpelled = !/[^\0-\x7f\uff61-\uff9f]|(?<![ｳｶ-ﾄﾊ-ﾎ])ﾞ|(?<![ﾊ-ﾎ])ﾟ/u.test(text);
  // Cyrillic capitals have the same bytes as their second half, but not as their first.
  const halfWidth =
    isSpelled && (/[ﾞﾟ]/u.test(text) || share(/[ｱ-ｿ]/gu, text, /[^\0-\x7f]/gu) > 0.2);
  return halfWidth || share(/[ぁ-ヺー]/gu, text, /[^\0-\x7f]/gu) > 0.3;
}

/** In Latin script, most letters of a word are ASCII. Signs such as € stand alone, and say nothing. */
function looksLatin(words: Buffer): boolean {
  const text = words.toString('latin1').replace(/(?<![@-\xff])[\x80-\xff](?![@-\xff])/g, '');
  const hasPair = /[\x80-\xff][@-\xff]?[\x80-\xff]/.test(text);
  return !hasPair || share(/[\x80-\xff]/g, text, /[@-\xff]/g) < 0.45;
}

/** Signs inside words, capitals after small letters, and letters that Western languages hardly use. */
const ODD_IN_WESTERN =
  /[¢-©¬¯±-³¶¸¹»-¾×÷ƒ†‡ˆ‰˜]\p{L}|\p{L}[¡-©«¬¯±¶¸¹¼-¿×÷ƒ†‡ˆ‰˜]|\p{Ll}[À-ÞŽŸ]|[ðýþÐÝÞšž]/u;

/** So few cannot outweigh how much more common the Western code page is. */
const FEW_LETTERS = 3;

/** Short words such as "été" or "Süß" are half accents, but never three in a row or without a plain letter. */
const readsAsWestern = (text: string): boolean =>
  !ODD_IN_WESTERN.test(text) &&
  !/[^\0-\x7f]{3}|(^| )[^\0-\x7f]{2}( |$)|\ufffd/u.test(text.replace(/[„“”‘’«»]/g, ''));

const ALPHABETS = ['windows-1251', 'windows-1253', 'koi8-r', 'ibm866', 'iso-8859-5', 'iso-8859-7'];
/** The same for Cyrillic and Greek: Latin letters or signs inside a word, and capitals after small letters. */
const ODD_IN_ALPHABET = /[Ά-џ][A-Za-z]|[ά-ώа-џ][Ά-ΫЀ-Я]|[Ά-џ][─-■]|[─-■][Ά-џ]/gu;

/** What the detector's score is multiplied by. A few names say little, so it counts how common a code page is. */
function weightOf(charset: string, words: Buffer): number {
  const text = iconv.decode(words, charset);
  if (charset === WESTERN) return ODD_IN_WESTERN.test(text) ? 0.7 : 2;
  // The Macintosh has its usual letters where the others have signs.
  if (charset === 'macintosh') return /[\x80-\x9f]/.test(words.toString('latin1')) ? 1 : 0;
  if (charset === 'gb18030') return 7;
  if (ALPHABETS.includes(charset) && share(ODD_IN_ALPHABET, text, /\p{L}/gu) > 0.08) return 1;
  if (charset === 'iso-8859-5') return 2.5;
  return LATIN.includes(charset) ? 1 : 4;
}

function confidences(words: Buffer, charsets: string[]): number[] {
  const names = charsets.map(detectorName);
  // The detector warns unless the code page that it falls back on is among them.
  const guesses = detectAll(words, { detectEncodings: [...names, WESTERN], minimumThreshold: 0 });
  return names.map(
    (name) => guesses.find(({ encoding }) => encoding?.toLowerCase() === name)?.confidence ?? 0,
  );
}

/** The detector knows prose, and registers of names are often all in capitals. */
function confidenceAsCapitals(words: Buffer, charset: string): number {
  const text = ALPHABETS.includes(charset) ? iconv.decode(words, charset) : '';
  if (!text || /[ά-ώа-џ]/u.test(text)) return 0;
  return confidences(iconv.encode(text.toLowerCase(), charset), [charset])[0] ?? 0;
}

/** The legacy code page that a text is most likely in, by its words that are not ASCII. */
export function guessCodePage(sample: Buffer): string {
  // A table repeats its few words, which is no further evidence.
  const distinct = new Set(sample.toString('latin1').split(' '));
  const words = Buffer.from([...distinct].join(' '), 'latin1');

  const western = iconv.decode(words, WESTERN);
  const isWestern = readsAsWestern(western);
  if (isWestern && (western.match(/[^\0-\x7f]/g)?.length ?? 0) <= FEW_LETTERS) return WESTERN;

  const possible = isWestern || looksLatin(words) ? LATIN : [...LATIN, ...OTHER_SCRIPTS];
  const candidates = possible.filter((charset) => fits(words, charset));
  const japanese = candidates.find((charset) => /jis|jp/.test(charset) && isKana(words, charset));
  if (japanese) return japanese;

  const found = confidences(words, candidates);
  const scored = candidates.map((charset, at) => {
    const confidence = Math.max(found[at] ?? 0, confidenceAsCapitals(words, charset));
    return { charset, score: confidence * weightOf(charset, words) };
  });
  return scored.sort((a, b) => b.score - a.score)[0]?.charset ?? WESTERN;
}
