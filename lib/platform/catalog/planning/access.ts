import { isId } from '../../../rules/file/ids.js';
import { fold } from '../../../rules/filter/fold.js';
import type { Filter, Test, Value } from '../../../rules/filter/tree.js';
import { familyOf } from '../../../rules/media-types/family.js';
import { ABOVE, BELOW, keyPrefix, NAME_KEY_BYTES, sortable, type Order } from './order.js';

/** Order keys from and to, both included. */
export type KeyRange = [low: string, high: string];

export const EVERYTHING: KeyRange = [BELOW, ABOVE];

export const intersect = (a: KeyRange, b: KeyRange): KeyRange => [
  a[0] > b[0] ? a[0] : b[0],
  a[1] < b[1] ? a[1] : b[1],
];

/** An index that holds just the ready files with one tag, type, family of types or folder. */
export interface Subset {
  by: 'tag' | 'type' | 'family' | 'folder';
  value: string;
  /** A test of the filter that every file in the subset passes, and that therefore needs no checking. */
  settles?: Filter;
}

function onlyValue(test: Test): Value | undefined {
  if (test.op === 'has') return test.value;
  return test.op === 'in' && test.values.length === 1 ? test.values[0] : undefined;
}

/** The folded text that every match begins with, and whether the test asks for no more than that. */
function prefixOf(test: Test): { prefix: string; all: boolean } | undefined {
  if (test.op === 'startsWith') return { prefix: test.folded, all: true };
  if (test.op !== 'like') return undefined;
  const [prefix = ''] = test.folded.split(/[*?]/);
  return { prefix, all: test.folded === `${prefix}*` };
}

export function subsetFor(test: Filter): Subset | undefined {
  // A longer value matches nothing, and would not fit in a key.
  const fits = (text: Value | undefined): text is string =>
    typeof text === 'string' && text.length <= 512;
  if (!('field' in test)) return undefined;
  const [field, value] = [test.field.name, onlyValue(test)];
  if (field === 'tags' && fits(value)) return { by: 'tag', value, settles: test };
  if (field === 'folder' && typeof value === 'string')
    return { by: 'folder', value, settles: test };
  if (field !== 'type') return undefined;
  const type = test.op === 'ieq' ? test.folded : value;
  if (fits(type)) return { by: 'type', value: type, settles: test };
  const start = prefixOf(test);
  const family = familyOf(start?.prefix ?? '');
  if (!family || !fits(family)) return undefined;
  return {
    by: 'family',
    value: family,
    settles: start?.all && start.prefix === family ? test : undefined,
  };
}

function boundsOf(test: Test): [low: Value | undefined, high: Value | undefined] | undefined {
  if (test.op === 'between') return [test.low, test.high];
  if (test.op === '>' || test.op === '>=') return [test.value, undefined];
  if (test.op === '<' || test.op === '<=') return [undefined, test.value];
  const value = test.op === 'ieq' ? test.folded : onlyValue(test);
  return value === undefined ? undefined : [value, value];
}

interface Limit {
  range: KeyRange;
  exact: boolean;
}

function nameLimit(test: Test): Limit | undefined {
  const key = (value: Value): string =>
    keyPrefix('name', test.op === 'ieq' ? String(value) : fold(String(value)));
  // Names hold no control characters, and keys use them as separators.
  if (
    Object.values(test)
      .flat()
      .some((part) => typeof part === 'string' && /\p{Cc}/u.test(part))
  )
    return undefined;
  const start = prefixOf(test);
  if (start?.prefix) {
    const bytes = sortable(start.prefix);
    const kept = bytes.slice(0, NAME_KEY_BYTES);
    return { range: [kept, kept + ABOVE], exact: start.all && kept === bytes };
  }
  const [low, high] = boundsOf(test) ?? [];
  if (low === undefined && high === undefined) return undefined;
  return {
    range: [low === undefined ? BELOW : key(low), high === undefined ? ABOVE : key(high) + ABOVE],
    exact: false,
  };
}

function numberLimit(order: Order, test: Test): Limit | undefined {
  const bounds = boundsOf(test);
  if (!bounds) return undefined;
  const [low = 0, high = Infinity] = bounds.map((bound) =>
    bound === undefined ? bound : Number(bound),
  );
  const first = test.op === '>' ? Math.floor(low) + 1 : Math.ceil(low);
  const last = test.op === '<' ? Math.ceil(high) - 1 : Math.floor(high);
  if (last < 0 || first > last) return { range: [ABOVE, BELOW], exact: true };
  return { range: [keyPrefix(order, first), keyPrefix(order, last) + ABOVE], exact: true };
}

function limitFor(order: Order, test: Filter): Limit | undefined {
  if (!('field' in test)) return undefined;
  if (order === 'id' && test.field.name === 'id') {
    const id = onlyValue(test);
    return typeof id === 'string' && isId(id) ? { range: [id, id], exact: true } : undefined;
  }
  if (test.field.name !== (order === 'id' ? 'createdAt' : order)) return undefined;
  return order === 'name' ? nameLimit(test) : numberLimit(order, test);
}

/** The stretch of an order in which all matches lie, and the tests that hold throughout it. */
export function rangeFor(order: Order, tests: Filter[]): { range: KeyRange; settles: Filter[] } {
  let range = EVERYTHING;
  const settles: Filter[] = [];
  for (const test of tests) {
    const limit = limitFor(order, test);
    if (limit) range = intersect(range, limit.range);
    if (limit?.exact) settles.push(test);
  }
  return { range, settles };
}
