import { StowageError } from './error.js';

// Callers in plain JavaScript have no compiler to tell them of a wrong argument.

/** Throws unless the value is right. `name` is what the caller knows it as. */
export type Check = (value: unknown, name: string) => void;

export const isObject = (value: unknown): value is Record<PropertyKey, unknown> =>
  typeof value === 'object' && value !== null;

export const hasMethods = (value: unknown, ...names: PropertyKey[]): boolean =>
  isObject(value) && names.every((name) => typeof value[name] === 'function');

/** Not by `instanceof`, which fails for a buffer from another frame or from a test runner's sandbox. */
export const isBytes = (value: unknown): value is BufferSource =>
  ArrayBuffer.isView(value) || Object.prototype.toString.call(value) === '[object ArrayBuffer]';

function describe(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (hasMethods(value, 'then')) return 'a promise, which has to be awaited first';
  if (Array.isArray(value)) return 'a list';
  if (value === '') return 'empty text';
  const type = isObject(value) ? Object.prototype.toString.call(value).slice(8, -1) : typeof value;
  return `a value of the type ${type}`;
}

export const invalidArgument = (param: string, detail: string): StowageError =>
  new StowageError(400, { code: 'invalid_argument', param, detail: `${param} ${detail}.` });

export const wrongValue = (name: string, expected: string, value: unknown): StowageError =>
  invalidArgument(name, `must be ${expected}, not ${describe(value)}`);

export const must =
  (expected: string, holds: (value: unknown) => boolean): Check =>
  (value, name) => {
    if (!holds(value)) throw wrongValue(name, expected, value);
  };

export const optional =
  (check: Check): Check =>
  (value, name) =>
    value === undefined || check(value, name);

/** An object with these fields. The API checks any others. */
export const fields =
  (checks: Record<string, Check> = {}): Check =>
  (value, name) => {
    if (!isObject(value) || Array.isArray(value) || hasMethods(value, 'then'))
      throw wrongValue(name, 'an object', value);
    for (const [field, check] of Object.entries(checks)) check(value[field], `${name}.${field}`);
  };

export const text = must('text', (value) => typeof value === 'string');
/** Half of a surrogate pair cannot be put in a URL. */
export const id = must(
  'an id',
  (value) => typeof value === 'string' && /^[^\p{Cs}]+$/u.test(value),
);
export const list = must('a list', Array.isArray);
export const callback = must('a function', (value) => typeof value === 'function');
export const signal = optional(
  must('an AbortSignal', (value) => value === null || value instanceof AbortSignal),
);
export const number = must(
  'a number',
  (value) => typeof value === 'number' && !Number.isNaN(value),
);

/** Fails on what JSON cannot hold, such as a `BigInt` or an object that contains itself. */
export function toJson(value: unknown, name: string): string {
  try {
    return JSON.stringify(value);
  } catch (error) {
    throw invalidArgument(
      name,
      `cannot be sent as JSON: ${(error as Error).message.split('\n')[0]}`,
    );
  }
}
