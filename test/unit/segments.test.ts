import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { storedMatches } from '../../lib/features/search/matching.js';
import { buildSegment } from '../../lib/platform/search/build.js';
import { packEntry } from '../../lib/platform/search/entries.js';
import {
  both,
  countOf,
  either,
  others,
  packRows,
  rowsIn,
  setOf,
  unpackRows,
  without,
} from '../../lib/platform/search/rows.js';
import { segmentIn } from '../../lib/platform/search/segment.js';
import { keyOf } from '../../lib/platform/search/values.js';
import { newId } from '../../lib/rules/file/ids.js';
import { compareText } from '../../lib/rules/filter/fold.js';
import { matches, parseQuery } from '../../lib/rules/filter/query.js';
import { literal } from '../../lib/rules/filter/tree.js';

const seed = Number(process.env.SEED ?? 1);

test('rows come back as they were packed', () => {
  const sorted = fc.uniqueArray(fc.nat(40)).map((rows) => rows.sort((a, b) => a - b));
  fc.assert(
    fc.property(sorted, (rows) => void expect(unpackRows(packRows(rows))).toEqual(rows)),
    { seed },
  );
});

test("a number's key sorts as the number does", () => {
  const number = fc.double({ noNaN: true, noDefaultInfinity: true });
  const agrees = (a, b) =>
    Math.sign(compareText(keyOf(a), keyOf(b))) === Number(a > b) - Number(a < b);
  fc.assert(fc.property(number, number, agrees), { seed, numRuns: 2000 });
});

test('a segment finds just what the filter language does, in metadata of any shape and text of any characters', async () => {
  const unit = fc.constantFrom(
    'a',
    'B',
    'é',
    'e\u0301',
    '\0',
    '\u0001',
    '\u0002',
    '"',
    '\\',
    '%',
    '\uffff',
    '\ufffd',
    '\u{10ffff}',
    '語',
  );
  const text = fc.string({ unit, maxLength: 4 });
  const scalar = fc.oneof(text, fc.boolean(), fc.constantFrom(0, -1.5, 0.1, 2 ** 53, 1e-300));
  const key = fc.constantFrom('a', 'é', 'e\u0301');
  const { meta } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      scalar,
      fc.constant(null),
      fc.array(tie('value'), { maxLength: 3 }),
      tie('meta'),
    ),
    meta: fc.dictionary(key, tie('value')),
  }));
  // More files than one statement takes values of a field.
  const files = fc.sample(meta, { seed, numRuns: 1500 }).map((meta, n) => ({
    ...{ view: 'ready', id: newId(n), name: `${n}`, folder: '', tags: [], size: n },
    meta,
  }));
  const { bytes, facts } = await buildSegment(
    'any',
    files.map((file) => packEntry({ file, text: '' })),
  );
  const none = async () => [];
  const stored = [{ segment: segmentIn(bytes, facts), deadRows: none, outdatedRows: none }];

  const field = fc
    .array(key, { minLength: 1, maxLength: 3 })
    .map((steps) => `meta.${steps.join('.')}`);
  const written = scalar.map((value) =>
    typeof value === 'string' ? literal(value) : (value.toFixed?.(1) ?? value),
  );
  const test = fc
    .oneof(
      fc.tuple(field, fc.constantFrom('=', '<', '>=', 'has'), written),
      fc.tuple(
        field,
        fc.constantFrom('contains', 'startsWith', 'endsWith', 'like', 'ieq'),
        text.map(literal),
      ),
      fc.tuple(field, fc.constant('is null')),
      fc.tuple(fc.constant('size >'), fc.nat(1500)),
    )
    .filter(([, op, value]) => !['<', '>='].includes(op) || typeof value !== 'boolean');
  const query = fc.oneof(
    test.map((parts) => ({ filter: parts.join(' ') })),
    text.map((q) => ({ q })),
  );
  async function agrees(given) {
    const parsed = parseQuery(given);
    const [part] = await storedMatches(stored, parsed);
    expect(part ? [...rowsIn(part.rows)] : []).toEqual(
      files.flatMap((file, row) => (matches(parsed, file) ? row : [])),
    );
  }
  await fc.assert(fc.asyncProperty(query, agrees), { seed, numRuns: 500 });
});

test('sets of rows combine as their members do, whatever their length', () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(1), fc.nat(1)), { maxLength: 100, size: 'max' }),
      (pairs) => {
        const [a, b] = [0, 1].map((side) =>
          setOf(
            pairs.length,
            pairs.flatMap((pair, row) => (pair[side] ? row : [])),
          ),
        );
        for (const [combine, isIn] of [
          [both, (x, y) => x && y],
          [either, (x, y) => x || y],
          [without, (x, y) => x && !y],
          [others, (x) => !x],
        ]) {
          const expected = pairs.flatMap(([x, y], row) => (isIn(x, y) ? [row] : []));
          expect([...rowsIn(combine(a, b))]).toEqual(expected);
          expect(countOf(combine(a, b))).toBe(expected.length);
        }
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});
