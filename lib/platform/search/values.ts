import { isObject, type Json } from '../../contract/file.js';
import { digest } from '../../rules/file/ids.js';
import type { LiveFile } from '../../rules/file/record.js';
import { elementsOf, FIXED_FIELDS, valueOf, type Field } from '../../rules/filter/fields.js';
import { fold } from '../../rules/filter/fold.js';
import type { SortValue } from '../../rules/filter/sort.js';
import type { Test, Value } from '../../rules/filter/tree.js';

// How a file's values are laid out in a segment, and which of them a test has to look at.

/** The value is the one that its file sorts by. */
export const SORTS = 1;
/** The value is an element of a list. */
export const LISTED = 2;

/** Its keys are the views other than `ready`. It sorts first, and so lies in the segment's head. */
export const VIEW_FIELD = '';
/** Lists the files that have any value in a field. It is also where a missing value sorts. */
export const PRESENT = 'a';
export const ABOVE_ALL = 't';

export interface StoredValue {
  field: string;
  key: string;
  /** The value as JSON. Empty where the key has it unchanged. */
  json: string;
  flags: number;
}

/** A metadata path can be 8 KiB long. */
export const fieldKey = ({ holds, name, path }: Field): string =>
  holds === 'meta' ? `.${digest(JSON.stringify(path), 12)}` : name;

/** SQLite's functions take a zero for the end of a text. This keeps the order. */
const escaped = (text: string): string =>
  text.toWellFormed().replaceAll('\u0001', '\u0001\u0002').replaceAll('\u0000', '\u0001\u0001');

const eightBytes = Buffer.alloc(8);

/** A double's bits sort as it does, once those of a negative one are turned over. */
function sortableNumber(number: number): string {
  eightBytes.writeDoubleBE(number === 0 ? 0 : number);
  const bytes = eightBytes.map((byte, at) => (number < 0 ? ~byte : at === 0 ? byte | 0x80 : byte));
  return Buffer.from(bytes).toString('hex').replace(/0+$/, '');
}

/** Keys sort by code point as their values do: missing, booleans, numbers, text. Text comes folded. */
export function keyOf(value: SortValue): string {
  if (value === null) return PRESENT;
  if (typeof value === 'boolean') return `b${Number(value)}`;
  return typeof value === 'number' ? `n${sortableNumber(value)}` : `s${escaped(value)}`;
}

const keyFor = (value: Value): string => keyOf(typeof value === 'string' ? fold(value) : value);

export const valueIn = ({ key, json }: Pick<StoredValue, 'key' | 'json'>): Value =>
  json ? (JSON.parse(json) as Value) : key.slice(1);

/** `whole` is what `valueOf` gives for the field. */
function valuesIn(one: Field, whole: Json | undefined): StoredValue[] {
  const elements = elementsOf(whole);
  if (elements.length === 0) return [];
  const field = fieldKey(one);
  const values = [
    { field, key: PRESENT, json: '', flags: typeof elements[0] === 'object' ? 0 : SORTS },
  ];
  for (const [at, value] of elements.entries()) {
    if (typeof value === 'object') continue;
    const key = keyFor(value);
    const json = key.slice(1) === value ? '' : JSON.stringify(value);
    values.push({
      field,
      key,
      json,
      flags: (at === 0 ? SORTS : 0) | (Array.isArray(whole) ? LISTED : 0),
    });
  }
  return values;
}

/** Those of every path below `path`, in one pass. Asking `valueOf` for each would go through a list once for each key in it. */
function valuesBelow(path: string[], whole: Json): StoredValue[] {
  const members = new Map<string, Json[]>();
  for (const object of elementsOf(whole)) {
    if (!isObject(object)) continue;
    const own = new Map<string, Json>();
    // Of keys that differ only in their normal form, a filter takes the one in NFC, or else the first.
    for (const [key, value] of Object.entries(object)) {
      const step = key.normalize('NFC');
      if (step === key || !own.has(step)) own.set(step, value);
    }
    for (const [step, value] of own)
      if (!members.get(step)?.push(value)) members.set(step, [value]);
  }
  return [...members].flatMap(([step, all]) => {
    const field: Field = { name: 'meta', holds: 'meta', path: [...path, step] };
    const inner = Array.isArray(whole) ? all : (all[0] ?? null);
    return [...valuesIn(field, inner), ...valuesBelow(field.path, inner)];
  });
}

export const valuesOf = (file: LiveFile): StoredValue[] => [
  ...(file.view === 'ready' ? [] : [{ field: VIEW_FIELD, key: file.view, json: '', flags: 0 }]),
  ...FIXED_FIELDS.flatMap((field) => valuesIn(field, valueOf(file, field))),
  ...valuesBelow([], file.meta),
];

/** Ties go by id. */
export const valuesToSortBy = (file: LiveFile, fields: Field[]): StoredValue[] =>
  [...FIXED_FIELDS.filter(({ name }) => name === 'id'), ...fields].flatMap((field) =>
    valuesIn(field, valueOf(file, field)),
  );

/** The keys from `low` to `high`, both included. */
export interface KeyRange {
  low: string;
  high: string;
  /** And all that begin with `high`. */
  isPrefix?: true;
  /** Only those that hold this. */
  part?: string;
}

export const only = (key: string): KeyRange => ({ low: key, high: key });
export const startingWith = (key: string): KeyRange => ({ ...only(key), isPrefix: true });

/** Ranges that hold every value which passes the test. The test itself has the last word. */
export function rangesFor(test: Test): KeyRange[] {
  switch (test.op) {
    case 'null':
      return [only(PRESENT)];
    case 'in':
      return [...new Set(test.values.map(keyFor))].map(only);
    case 'has':
      return [only(keyFor(test.value))];
    case '<':
    case '<=':
      return [{ low: keyFor(test.value).charAt(0), high: keyFor(test.value) }];
    case '>':
    case '>=':
      return [{ ...startingWith(keyFor(test.value).charAt(0)), low: keyFor(test.value) }];
    case 'between':
      return [{ low: keyFor(test.low), high: keyFor(test.high) }];
    case 'under':
      return [startingWith(keyFor(test.folder))];
    case 'ieq':
      return [only(keyOf(test.folded))];
    case 'startsWith':
      return [startingWith(keyOf(test.folded))];
    case 'like': {
      const parts = test.folded.split(/[*?]/);
      const longest = parts.reduce((a, b) => (b.length > a.length ? b : a));
      return [{ ...startingWith(keyOf(parts[0] ?? '')), part: escaped(longest) }];
    }
    default:
      return [{ ...startingWith(keyOf('')), part: escaped(test.folded) }];
  }
}
