import { hasMethods, wrongValue } from './arguments.js';

/** A filter expression whose values have been quoted. */
export class Filter {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

/**
 * Not by `instanceof`: an application may have the class from both packages, or in both module formats.
 * The method tells it from a visitor's parsed JSON, which can have a `text` but no function.
 */
export const isFilter = (value: unknown): value is Filter =>
  hasMethods(value, 'toJSON') && typeof (value as Filter).text === 'string';

export type FilterValue = string | number | boolean | Date | Filter | readonly FilterValue[];

function literal(value: FilterValue): string {
  if (isFilter(value)) return `(${value.text})`;
  if (value instanceof Date && !Number.isNaN(value.getTime())) return literal(value.toISOString());
  if (typeof value === 'string') return `'${value.replaceAll("'", "''")}'`;
  if (typeof value === 'boolean' || (typeof value === 'number' && Number.isFinite(value)))
    return `${value}`;
  if (Array.isArray(value) && value.length > 0) return `(${value.map(literal).join(', ')})`;
  throw new TypeError(
    'A filter takes text, finite numbers, booleans, dates, filters, and lists that are not empty.',
  );
}

/**
 * Builds a filter in which no value can change the meaning.
 * @example filter`tags has ${tag} and type in ${['image/png', 'image/webp']} and createdAt >= ${since}`
 */
export function filter(parts: TemplateStringsArray, ...values: FilterValue[]): Filter {
  const given: unknown = parts;
  // Called with a string, its values would have been put in already, without quotes.
  if (!Array.isArray(given))
    throw wrongValue('filter', 'used as a tag, as in filter`name = ${name}`', parts);
  return new Filter(
    values.reduce<string>(
      (text, value, at) => text + literal(value) + parts[at + 1],
      parts[0] ?? '',
    ),
  );
}
