import type { Json } from '../../contract/file.js';
import type { LiveFile } from '../file/record.js';
import { elementsOf, valueOf } from './fields.js';
import { compareText, fold } from './fold.js';
import { compileLike, type Matcher } from './like.js';
import { isUnder, type Filter, type Test, type TextTest, type Value } from './tree.js';

const matchers = new WeakMap<Test, Matcher>();

function matcherOf(test: Test & { folded: string }): Matcher {
  const matcher = matchers.get(test) ?? compileLike(test.folded);
  matchers.set(test, matcher);
  return matcher;
}

const TEXT_TESTS: Record<Exclude<TextTest, 'like'>, (text: string, folded: string) => boolean> = {
  contains: (text, folded) => text.includes(folded),
  startsWith: (text, folded) => text.startsWith(folded),
  endsWith: (text, folded) => text.endsWith(folded),
  ieq: (text, folded) => text === folded,
};

const equal = (actual: Json, wanted: Value): boolean =>
  (typeof actual === 'string' ? actual.normalize('NFC') : actual) === wanted;

/** NaN for values of different types, which makes every comparison false. Text goes as it sorts. */
function compare(actual: Json, wanted: Value): number {
  if (typeof actual !== typeof wanted) return NaN;
  return typeof actual === 'string'
    ? compareText(fold(actual), fold(String(wanted)))
    : Number(actual) - Number(wanted);
}

export function holdsFor(test: Exclude<Test, { op: 'null' }>, actual: Json): boolean {
  switch (test.op) {
    case 'in':
      return test.values.some((value) => equal(actual, value));
    case 'has':
      return equal(actual, test.value);
    case '<':
      return compare(actual, test.value) < 0;
    case '<=':
      return compare(actual, test.value) <= 0;
    case '>':
      return compare(actual, test.value) > 0;
    case '>=':
      return compare(actual, test.value) >= 0;
    case 'between':
      return compare(actual, test.low) >= 0 && compare(actual, test.high) <= 0;
    case 'under':
      return typeof actual === 'string' && isUnder(actual, test.folder);
    case 'like':
      return typeof actual === 'string' && matcherOf(test)(fold(actual));
    default:
      return typeof actual === 'string' && TEXT_TESTS[test.op](fold(actual), test.folded);
  }
}

export function evaluate(filter: Filter, file: LiveFile): boolean {
  if (filter.op === 'not') return !evaluate(filter.part, file);
  if ('parts' in filter)
    return filter.parts[filter.op === 'and' ? 'every' : 'some']((part) => evaluate(part, file));
  const value = valueOf(file, filter.field);
  if (filter.op === 'null') return elementsOf(value).length === 0;
  if (filter.op === 'has' && !Array.isArray(value)) return false;
  return elementsOf(value).some((element) => holdsFor(filter, element));
}

/**
 * As `evaluate`, but a list never passes a test that is meant for one value: `meta.ticket = 7` does
 * not hold for `[7, 8]`. Under `not` a test still looks into the list, so `meta.ticket != 8` does not
 * hold for it either, and this never holds where `evaluate` does not.
 */
export function evaluateStrictly(filter: Filter, file: LiveFile, isNegated = false): boolean {
  if (filter.op === 'not') return !evaluateStrictly(filter.part, file, !isNegated);
  if ('parts' in filter)
    return filter.parts[filter.op === 'and' ? 'every' : 'some']((part) =>
      evaluateStrictly(part, file, isNegated),
    );
  const isForOneValue = filter.op !== 'has' && filter.op !== 'null';
  if (isForOneValue && !isNegated && Array.isArray(valueOf(file, filter.field))) return false;
  return evaluate(filter, file);
}
