import { idPrefix, TIME_LENGTH } from '../../../rules/file/ids.js';
import type { FileFields } from '../../../rules/file/record.js';
import { fold } from '../../../rules/filter/fold.js';
import type { Sort } from '../../../rules/filter/sort.js';

/** The orders that the table or an index keeps. */
export type Order = 'id' | 'name' | 'size' | 'updatedAt';

/** Below and above every order key. */
export const BELOW = '\u0001';
export const ABOVE = '\u0100';

/** One character per UTF-8 byte, so that JavaScript and DynamoDB put such keys in the same order. */
export const sortable = (text: string): string => Buffer.from(text).toString('latin1');

/** Names that agree this far share a key, less its id, and are put in order in memory. */
export const NAME_KEY_BYTES = 400;
const WHOLE = '\u0001';
export const CUT = '\u0002';

/** What the order keys of all files with this value begin with. A name comes folded. */
export function keyPrefix(order: Order, value: string | number): string {
  if (order !== 'name') return idPrefix(Number(value));
  const bytes = sortable(String(value));
  return bytes.length > NAME_KEY_BYTES ? bytes.slice(0, NAME_KEY_BYTES) + CUT : bytes + WHOLE;
}

export const orderKey = (order: Order, value: string | number, id: string): string =>
  order === 'id' ? id : keyPrefix(order, value) + id;

export const orderKeyOf = (order: Order, file: FileFields): string =>
  orderKey(order, order === 'name' ? fold(file.name) : file[order], file.id);

/** The stored order that agrees with the sort's first field, if there is one. */
export function orderFor([{ field }]: Sort): Order | undefined {
  if (field.name === 'createdAt') return 'id';
  return (['id', 'name', 'size', 'updatedAt'] as const).find((order) => order === field.name);
}

const ID_LENGTH = 26;

/**
 * A run is a stretch of a stored order that has to be sorted in memory: the files that tie on the
 * first of several sort fields, or whose long names share a key. Otherwise it is one file's key.
 */
export function runOf(sort: Sort, key: string): string {
  if (orderFor(sort) === 'id') return sort.length > 1 ? key.slice(0, TIME_LENGTH) : key;
  const prefix = key.slice(0, -ID_LENGTH);
  return sort.length > 1 || prefix.endsWith(CUT) ? prefix : key;
}
