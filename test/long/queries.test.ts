import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { loadSpace } from '../../bench/dataset.js';
import { localClients } from '../../infra/local/clients.js';
import { indexOf } from '../support/search-index.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
let ada, large, index;
afterAll(() => index.close());

beforeAll(async () => {
  ada = stack.space();
  await ada.seed([
    {
      name: 'Señal.txt',
      folder: 'trips/2026',
      tags: ['beach'],
      meta: { rating: 4, place: { city: 'Cádiz' }, 'due date': '2026-03-01' },
    },
    { name: 'notes.csv', tags: ['draft'], meta: { rating: '4' }, content: 'x'.repeat(2000) },
    { name: "x' or name contains '.txt" },
  ]);
  large = stack.space();
  index = indexOf(stack, large);
  await index.hold();
  const { dynamodb } = localClients(stack.layout);
  await loadSpace(dynamodb, stack.layout.names.table, large.claims.space, 10_050);
  dynamodb.destroy();
}, 400_000);

test.each([
  [
    { filter: "(meta.place.city ieq 'cadiz' or meta.rating >= 5) and createdAt >= '2026-01-01'" },
    ['Señal.txt'],
  ],
  [
    { filter: "type startsWith 'text/' and size between 1KB and 5MB and not tags has 'beach'" },
    ['notes.csv'],
  ],
  [{ filter: 'meta.rating = 4' }, ['Señal.txt']],
  [{ filter: 'name = "Sen\u0303al.txt"' }, ['Señal.txt']],
  [{ filter: "meta.`due date` < '2027'" }, ['Señal.txt']],
  [{ filter: "name = 'x'' or name contains ''.txt'" }, ["x' or name contains '.txt"]],
  [{ filter: `size in (${Array.from({ length: 700 }, (_, n) => 1500 + n)})` }, ['notes.csv']],
  [
    { filter: Array(50).fill("not name contains 'zz'").join(' and '), limit: 1, sort: 'name' },
    ['notes.csv'],
  ],
  [{ filter: `tags has '${'x'.repeat(3000)}' or size > 1e300` }, []],
  [{ filter: `tags has '${'語'.repeat(510)}'`, count: true, sort: 'name' }, []],
  [{ filter: "tags has '' and folder = ''" }, []],
  [{ q: 'SENAL cádiz 2026 bea' }, ['Señal.txt']],
  [{ q: 'rating' }, []],
  [
    { q: '', filter: '', sort: 'size,-name', cursor: '' },
    ["x' or name contains '.txt", 'Señal.txt', 'notes.csv'],
  ],
])('query %#', async (query, names) => {
  expect(await ada.names(query)).toEqual(names);
});

test.each([
  [
    { filter: 'siz > 1' },
    { code: 'invalid_filter', position: 0, detail: expect.stringContaining('Did you mean size?') },
  ],
  [{ filter: 'x'.repeat(4097) }, { detail: expect.stringContaining('4,096 characters') }],
  [
    { filter: Array(51).fill('size = 1').join(' or ') },
    { detail: expect.stringContaining('50 tests') },
  ],
  [
    { filter: `${'('.repeat(17)}size = 1${')'.repeat(17)}` },
    { detail: expect.stringContaining('16 levels') },
  ],
  [{ sort: 'nmae' }, { param: 'sort', detail: expect.stringContaining('Did you mean name?') }],
  [
    { page: 51, limit: 200 },
    { param: 'page', detail: expect.stringContaining('10,000') },
  ],
  [{ page: 2, cursor: 'last' }, { param: 'page' }],
  [{ count: 'yes' }, { param: 'count' }],
])('bad query %# is refused by name', async (query, problem) => {
  expect((await ada.query(query)).body).toMatchObject({ status: 400, ...problem });
});

test('a cursor is bound to its space and query, and cannot be altered', async () => {
  const { next } = await ada.list({ limit: 1 });
  const altered = (next[5] === 'A' ? 'B' : 'A').padStart(6, next.slice(0, 5)) + next.slice(6);
  const tries = [
    ada.query({ cursor: altered }),
    ada.query({ cursor: 'junk' }),
    ada.query({ cursor: next, sort: 'name' }),
    ada.query({ cursor: next, q: 'a' }),
    stack.space().query({ cursor: next }),
  ];
  for (const { body } of await Promise.all(tries))
    expect(body).toMatchObject({ status: 400, code: 'invalid_cursor', param: 'cursor' });
  expect(await ada.names({ cursor: next, limit: 5 })).toHaveLength(2);
});

test.each([
  [{}],
  [{ sort: 'name' }],
  [{ sort: '-size' }],
  [{ sort: 'updatedAt' }],
  [{ count: true }],
  [{ filter: "tags has 'rare'" }],
  [{ filter: "type startsWith 'image/'" }],
  [{ filter: "type = 'image/jpeg' and tags has 'rare'" }],
  [{ filter: "name startsWith 'IMG_5'", sort: 'name' }],
  [{ filter: 'size between 1MB and 2MB', sort: 'size' }],
])('%j reads at most 150 items of 10,000 for a page of 50', async (query) => {
  const page = await large.list({ ...query, limit: 50 });
  expect(page.items.length).toBeGreaterThan(5);
  expect(page.stats.itemsRead).toBeLessThanOrEqual(150);
});

test('the newest files being in the trash does not make the first page dear', async () => {
  const newest = (await large.list({ limit: 200 })).items.map(({ id }) => id);
  const batch = (action) =>
    Promise.all([0, 100].map((at) => large.batch(action, newest.slice(at, at + 100))));
  await batch('trash');
  const { items, stats } = await large.list({ limit: 50 });
  await batch('restore');
  expect(items).toHaveLength(50);
  expect(stats.itemsRead).toBeLessThanOrEqual(150);
});

test('until the search index is built, an order in memory takes 10,000 matches and no more', async () => {
  expect((await large.query({ sort: 'meta.rating' })).body).toMatchObject({
    status: 422,
    code: 'too_many_matches',
    detail: expect.stringContaining('narrow the filter'),
  });
  expect(
    (await large.list({ sort: '-meta.rating', filter: "not type = 'application/pdf'" })).items[0]
      .meta.rating,
  ).toBe(5);
});

test('the search index builds itself, and then any query costs a page and counts exactly', async () => {
  await index.release();
  await index.caughtUp();
  const rated = async (query) => {
    const { items, total, stats } = await large.list({ ...query, limit: 50, count: true });
    expect([items.length, total.exact, stats.itemsRead <= 150]).toEqual([50, true, true]);
    return [total.value, [...new Set(items.map(({ meta }) => meta.rating))]];
  };
  const [high, low] = [
    await rated({ filter: 'meta.rating >= 5' }),
    await rated({ filter: 'meta.rating < 5', sort: 'meta.rating,name' }),
  ];
  expect([high[0] + low[0], high[1], low[1]]).toEqual([10_050, [5], [1]]);
  expect(await rated({ sort: '-meta.rating', page: 150 })).toEqual([10_050, [2]]);
});

test('a PDF of more than 10,000 rows is refused at once', async () => {
  expect((await large.call('POST', '/exports', { format: 'pdf' })).body).toMatchObject({
    status: 422,
    detail: expect.stringContaining('10,000 rows'),
  });
});
