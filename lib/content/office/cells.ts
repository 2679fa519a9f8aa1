import { DAY } from '../../contract/limits.js';
import type { Parts } from './parts.js';

/** The formats that Excel has by number and does not write out, those of East Asia included. */
const isBuiltInDate = (id: number): boolean =>
  (id >= 14 && id <= 22) ||
  (id >= 27 && id <= 36) ||
  id === 45 ||
  id === 47 ||
  (id >= 50 && id <= 58);

/** `[h]` counts hours past a day, which is no date. Other brackets and quotes hold colours and words. */
const isDateFormat = (code: string): boolean =>
  !/\[[hms]+\]/i.test(code) &&
  /[dyhs]|mmm/i.test(code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''));

/** For each of a workbook's styles, whether it shows a number as a date or a time. */
export async function dateStylesOf(parts: Parts, path: string | undefined): Promise<boolean[]> {
  const own = new Map<string | undefined, boolean>();
  const styles: boolean[] = [];
  await parts.parse(path, {
    open(name, { numFmtId, formatCode = '' }, parent) {
      if (parent === 'numFmts') own.set(numFmtId, isDateFormat(formatCode));
      else if (name === 'xf' && parent === 'cellXfs')
        styles.push(own.get(numFmtId) ?? isBuiltInDate(Number(numFmtId)));
    },
  });
  return styles;
}

/** Excel shows 15 digits, which hides that 0.1 + 0.2 is not quite 0.3. */
export const numberText = (value: string): string =>
  /[.e]/i.test(value) && Number.isFinite(Number(value))
    ? String(Number(Number(value).toPrecision(15)))
    : value;

const LAST_DAY = 2_958_465;

/** In ISO 8601. A workbook counts days from the end of 1899 or, from old Macs, the start of 1904. */
export function dateText(value: string, isFrom1904: boolean): string {
  const days = Number(value);
  if (!value || !(days >= 0 && days < LAST_DAY - 1462)) return numberText(value);
  const start = isFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
  const [date = '', time = ''] = new Date(start + Math.round((days * DAY) / 1000) * 1000)
    .toISOString()
    .split(/[T.]/);
  return days < 1 ? time : time === '00:00:00' ? date : `${date} ${time}`;
}
