import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readResources } from '../../infra/template.js';
import { Problem } from '../../lib/contract/problem.js';
import { plan, PROJECTED, subsetsOf } from '../../lib/platform/catalog/planning/plan.js';
import { parseDate } from '../../lib/rules/filter/date.js';
import { evaluate } from '../../lib/rules/filter/evaluate.js';
import { parseFilter } from '../../lib/rules/filter/parse.js';
import { parseQuery } from '../../lib/rules/filter/query.js';

const holds = (text, file) => evaluate(parseFilter(text), { meta: {}, tags: [], ...file });
const planOf = (query, counts = {}, probed = Infinity) =>
  plan(parseQuery(query), {
    counts: async () => ({
      total: 100_000,
      counts: subsetsOf(parseQuery(query)).map(({ value }) => counts[value] ?? 50_000),
    }),
    probe: async () => probed,
  });

const PIECES = [
  'name',
  'size',
  'tags',
  'type',
  'createdAt',
  'meta.a',
  'meta.`',
  'meta',
  '__proto__',
  'and',
  'OR',
  'not',
  'in',
  'is',
  'null',
  'between',
  'has',
  'like',
  '=',
  '!=',
  '<',
  '(',
  ')',
  ',',
  "'",
  '"',
  "'a'",
  "''",
  "'2026-01-01'",
  '1',
  '-1.5KB',
  '1e999',
  'true',
  '\ud800',
  '\0',
];

test('arbitrary text gives a tree that can be planned and evaluated, or a 400 with a position', async () => {
  const piece = fc.constantFrom(...PIECES);
  const nearlyRight = fc.tuple(
    fc.constantFrom(...PIECES.slice(0, 6)),
    fc.constantFrom('=', '<', 'has', 'like'),
    piece,
  );
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.oneof(fc.array(piece, { maxLength: 12 }), nearlyRight).map((pieces) => pieces.join(' ')),
  );
  let trees = 0;
  const total = async (filter) => {
    try {
      parseFilter(filter);
    } catch (error) {
      expect(error).toBeInstanceOf(Problem);
      expect(error).toMatchObject({ status: 400, code: 'invalid_filter' });
      return expect(error.extras.position).toBeLessThanOrEqual(filter.length);
    }
    trees++;
    expect(typeof holds(filter, { id: '0'.repeat(26), name: 'a', type: 'a/b', size: 1 })).toBe(
      'boolean',
    );
    // Nothing but placeholders, operators and function names reaches the expression.
    const expression = (await planOf({ filter })).pushdown?.expression ?? '';
    expect(expression.replace(/[#:]\w+|AND|OR|NOT|IN|contains|begins_with|[<>=(), ]/g, '')).toBe(
      '',
    );
  };
  await fc.assert(fc.asyncProperty(text, total), { seed: 1, numRuns: 5000 });
  expect(trees).toBeGreaterThan(50);
});

test.each([
  ['size >', 6, 'expected a number'],
  ["size = 'a'", 7, 'expected a number'],
  ['name = a', 7, 'text in quotes'],
  ["name = 'a", 7, 'closing'],
  ["name = 'it''s", 7, 'closing'],
  ['(size = 1', 9, '")"'],
  ['size = 1 size', 9, '"and", "or"'],
  ['size = 1XB', 7, 'size unit'],
  ["createdAt > '2026-02-30'", 12, 'ISO 8601'],
  ["size contains 'a'", 5, 'number'],
  ["createdat > '2026'", 0, 'Did you mean createdAt?'],
  ['metadata.rating = 1', 0, 'Did you mean meta.rating?'],
  ["tag has 'a'", 0, 'Did you mean tags?'],
])('%s fails at %i', (text, position, detail) => {
  expect(() => parseFilter(text)).toThrow(
    expect.objectContaining({
      extras: { param: 'filter', position },
      message: expect.stringContaining(detail),
    }),
  );
});

test('not binds tighter than and, and and tighter than or', () => {
  expect(holds('size = 1 or size = 2 and size = 3', { size: 1 })).toBe(true);
  expect(holds('NOT size = 1 AnD size = 2', { size: 1 })).toBe(false);
  expect(
    holds(`${'not ('.repeat(16)}size = 1.1KB${')'.repeat(16)} and size < 2 kib`, { size: 1100 }),
  ).toBe(true);
});

test('a pattern with many stars ends, and an inherited property is not metadata', () => {
  expect(holds(`name like '${'*a'.repeat(200)}b'`, { name: 'a'.repeat(255) })).toBe(false);
  expect(holds('meta.constructor is null and meta.__proto__ is null', {})).toBe(true);
});

test('a date is in UTC unless it has an offset', () => {
  const dates = [
    '2026-03-01',
    '2026-03-01T00:00',
    '2026-03-01T01:30:00+01:30',
    '2026-02-28 19:00:00.0009-05',
  ];
  expect(dates.map(parseDate)).toEqual(Array(4).fill(Date.UTC(2026, 2, 1)));
});

test.each(
  [
    [{}, 'records'],
    [{ view: 'trash', filter: "tags has 'rare'" }, 'created'],
    [{ q: 'word' }, 'records'],
    [{ filter: "type = 'a/b' and tags has 'rare'" }, 'tag'],
    [{ filter: "tags has 'common' and type = 'rare'" }, 'type'],
    [{ filter: "tags has 'rare'", sort: 'name' }, 'tag'],
    [{ filter: "tags has 'common'", sort: 'name' }, 'name'],
    [{ filter: "type like 'image/*'" }, 'family'],
    [{ filter: "folder = 'a' or size = 1" }, 'records'],
    [{ filter: "name startsWith 'a'" }, 'name', 10],
    [{ filter: "name startsWith 'a'" }, 'records', Infinity],
  ].map(([query, kind, probed]) => ({ query, kind, probed })),
)('$query is read through $kind', async ({ query, kind, probed }) => {
  expect((await planOf(query, { rare: 20 }, probed)).path.by).toBe(kind);
});

test('the planner knows what the indexes project', () => {
  const indexes = readResources('table')('Table').GlobalSecondaryIndexes.filter(
    ({ IndexName }) => !['created', 'due'].includes(IndexName),
  );
  expect(indexes.map(({ Projection }) => Projection.NonKeyAttributes)).toEqual(
    // Records no longer have `text`.
    Array(6).fill(['text', ...PROJECTED]),
  );
});
