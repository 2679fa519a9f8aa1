import { unitSize } from '../../contract/bytes.js';
import { Problem, quote } from '../../contract/problem.js';
import { FIELD_NAME } from './fields.js';

export type Token = { position: number; text: string } & (
  | { is: 'word' | 'sign' | 'end' }
  | { is: 'string'; value: string }
  | { is: 'number'; value: number }
);

export const filterError = (position: number, what: string): Problem =>
  new Problem('invalid_filter', `At position ${position}: ${what}`, { param: 'filter', position });

const TOKEN = new RegExp(
  [
    `(?<string>'(?:[^']|'')*'(?!')|"(?:[^"]|"")*"(?!"))`,
    '(?<digits>[-+]?(?:\\d+(?:\\.\\d+)?|\\.\\d+)(?:[eE][-+]?\\d+)?)(?<unit>\\s+(?:[kKmMgGtT][iI]?)?[bB]\\b|[a-zA-Z]*)',
    '(?<sign>!=|<>|<=|>=|[=<>(),])',
    FIELD_NAME,
  ].join('|'),
  'uy',
);

function toNumber(position: number, digits: string, unit: string): number {
  const size = unitSize(unit || 'B');
  if (!size)
    throw filterError(position, `expected a size unit such as KB or MiB, found ${quote(unit)}.`);
  // 1.1KB is 1100, not 1100.0000000000002.
  const value = unit ? Number((Number(digits) * size).toPrecision(15)) : Number(digits);
  if (!Number.isFinite(value)) throw filterError(position, 'the number is too large.');
  return value;
}

export function tokenize(filter: string): Token[] {
  const tokens: Token[] = [];
  for (let position = 0; ;) {
    while (/\s/.test(filter[position] ?? '')) position++;
    if (position >= filter.length) return [...tokens, { is: 'end', position, text: '' }];
    TOKEN.lastIndex = position;
    const match = TOKEN.exec(filter);
    if (!match) {
      const found = String.fromCodePoint(filter.codePointAt(position) ?? 0);
      const open = `'"\``.includes(found);
      throw filterError(
        position,
        open
          ? `expected a closing ${found} for the text that starts here.`
          : `expected a field, a test or a value, found ${quote(found)}.`,
      );
    }
    const [text] = match;
    const { string, digits, unit = '', sign } = match.groups ?? {};
    if (string) {
      const mark = string.charAt(0);
      const value = string
        .slice(1, -1)
        .replaceAll(mark + mark, mark)
        .toWellFormed()
        .normalize('NFC');
      tokens.push({ is: 'string', position, text, value });
    } else if (digits)
      tokens.push({
        is: 'number',
        position,
        text,
        value: toNumber(position, digits, unit.trim()),
      });
    else tokens.push({ is: sign ? 'sign' : 'word', position, text });
    position += text.length;
  }
}
