import { analyse } from 'chardet';

/** The names that browsers know these by. */
const WEB_NAMES: Record<string, string> = {
  'iso-8859-1': 'windows-1252',
  'iso-8859-9': 'windows-1254',
};

/**
 * A detector goes by letter frequencies, and a spreadsheet of names has too few. In Western text a
 * byte above ASCII stands nearly alone; in Cyrillic, Greek, Arabic or CJK they come in long runs.
 */
function looksWestern(sample: string): boolean {
  const high = sample.match(/[\x80-\xff]/g)?.length ?? 0;
  const crowded = sample.match(/[\x80-\xff]{3,}/g)?.join('').length ?? 0;
  return crowded < high / 4;
}

/** One stray byte is not to garble all the rest. Legacy text forms whole UTF-8 characters only now and then. */
function isMostlyUtf8(sample: Buffer): boolean {
  const beyondAscii = sample.toString().match(/[^\0-\x7f]/gu) ?? [];
  return beyondAscii.filter((char) => char === '\ufffd').length < beyondAscii.length / 4;
}

/** The legacy code page that a sample is most likely in. */
export function guessCodePage(sample: Buffer): string {
  if (isMostlyUtf8(sample)) return 'utf-8';
  const text = sample.toString('latin1');
  const western = looksWestern(text);
  // ASCII words would drown the few that tell Cyrillic from Greek.
  const telling = western
    ? sample
    : Buffer.from((text.match(/[\x80-\xff][\x40-\xff]*/g) ?? []).join(' '), 'latin1');
  const guesses = analyse(telling)
    .map(({ name, confidence }) => ({
      name: WEB_NAMES[name.toLowerCase()] ?? name.toLowerCase(),
      confidence,
    }))
    .filter(({ name }) => !/^utf|^ascii|2022/.test(name));
  const latin = (name: string): boolean => /1250|1252|1254|8859-2$/.test(name);
  if (!western) return guesses.find(({ name }) => !latin(name))?.name ?? 'windows-1252';
  const [best] = guesses.filter(({ name, confidence }) => latin(name) || confidence >= 90);
  const usual = guesses.find(({ name }) => name === 'windows-1252')?.confidence ?? 0;
  // These letters of Central European text are signs such as ³ and ¹ in the Western code page.
  const central = /[a-z][\xb3\xb9\xb1\xbf\x9c\x9f][a-z]/i.test(text);
  if (central)
    return /[\x80-\x9f\xb9]/.test(text) || !/[\xb1\xb6]/.test(text) ? 'windows-1250' : 'iso-8859-2';
  return best && sample.length > 200 && best.confidence > usual * 1.5 ? best.name : 'windows-1252';
}
