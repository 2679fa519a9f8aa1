import { DAY } from '../../contract/limits.js';
import type { Parts } from './parts.js';

/** What a cell's number stands for. `hours` may run past a day, as in a time sheet. */
export type Style = 'number' | 'date' | 'hours';

/** The formats that Excel has by number and does not write out, those of East Asia included. */
function builtInStyle(id: number): Style {
  if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47)) return 'hours';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58)
    ? 'date'
    : 'number';
}

function styleOf(format: string): Style {
  // Quotes, and brackets other than `[h]`, hold words and colours.
  const code = format.slice(0, 255).replace(/"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*]./gi, '');
  return /[dy]|mmm/i.test(code) ? 'date' : /[hs]/i.test(code) ? 'hours' : 'number';
}

export async function stylesOf(parts: Parts, path: string | undefined): Promise<Style[]> {
  const own = new Map<string | undefined, Style>();
  const styles: Style[] = [];
  await parts.parse(path, {
    open(name, { numFmtId, formatCode = '' }, parent) {
      if (parent === 'numFmts') own.set(numFmtId, styleOf(formatCode));
      else if (name === 'xf' && parent === 'cellXfs')
        styles.push(own.get(numFmtId) ?? builtInStyle(Number(numFmtId)));
    },
  });
  return styles;
}

const LAST_DAY = 2_957_000;
/** A larger number under a time's format is a date whose day is not shown. */
const MOST_DAYS_AS_HOURS = 1000;

/** Dates are in ISO 8601. A workbook counts them in days from the end of 1899 or, from old Macs, the start of 1904. */
export function numberText(value: string, style: Style = 'number', isFrom1904 = false): string {
  const number = Number(value);
  if (style === 'number' || !(number >= 0 && number < LAST_DAY)) {
    // Excel shows 15 digits, which hides that 0.1 + 0.2 is not quite 0.3.
    return /[.e]/i.test(value) && Number.isFinite(number)
      ? String(Number(number.toPrecision(15)))
      : value;
  }
  const seconds = Math.round((number * DAY) / 1000);
  const start = isFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
  const [date = '', time = ''] = new Date(start + seconds * 1000).toISOString().split(/[T.]/);
  if (number < (style === 'hours' ? MOST_DAYS_AS_HOURS : 1))
    return String(Math.floor(seconds / 3600)).padStart(2, '0') + time.slice(2);
  return time === '00:00:00' ? date : `${date} ${time}`;
}
