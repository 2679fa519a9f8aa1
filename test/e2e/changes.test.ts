import { expect, test } from '@jest/globals';
import { request } from '../support/space.js';
import { eventually, stowage, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const stack = useStack({
  policies: { rated: { meta: { rating: { type: 'number', required: true, max: 5 } } } },
});

test('a merge patch changes what it names, and the history tells it field by field', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.txt', 'text', {
    tags: ['x'],
    meta: { keep: 1, drop: 2, place: { city: 'Cádiz', zip: 1 } },
  });
  const patch = { name: 'b.txt', tags: null, meta: { drop: null, place: { city: 'Jerez' } } };
  const reply = await ada.as({ sub: 'bob' }).call('PATCH', `/files/${file.id}`, patch, {
    'user-agent': 'editor/1',
    'content-type': 'application/merge-patch+json',
  });
  expect(reply.body).toMatchObject({ name: 'b.txt', tags: [], version: 3, owner: 'ada' });
  expect(reply.body.meta).toEqual({ keep: 1, place: { city: 'Jerez', zip: 1 } });
  expect((await ada.patch(file, patch)).version).toBe(3);

  const { items, next } = await ada.ok('GET', `/files/${file.id}/history?limit=1`);
  expect(items).toEqual([
    {
      version: 3,
      at: reply.body.updatedAt,
      actor: 'bob',
      userAgent: 'editor/1',
      action: 'updated',
      changes: [
        { field: 'name', from: 'a.txt', to: 'b.txt' },
        { field: 'tags', from: ['x'], to: [] },
        { field: 'meta.drop', from: 2, to: null },
        { field: 'meta.place.city', from: 'Cádiz', to: 'Jerez' },
      ],
    },
  ]);
  expect(await ada.ok('GET', `/files/${file.id}/history?cursor=${next}`)).toMatchObject({
    items: [{ action: 'ready', actor: 'ada' }],
    next: null,
  });
});

test('awkward metadata comes back as it was sent', async () => {
  const ada = stack.space();
  const meta = '{"z":1e+300,"":"","__proto__":{"admin":true},"a.b":[null,{"c":0.1}],"tiny":5e-324}';
  const { id } = await ada.upload('a.txt', 'text', { meta: JSON.parse(meta) });
  expect((await ada.call('PATCH', `/files/${id}`, { tags: ['t'], meta: {} })).text).toContain(
    `"meta":${meta}`,
  );
});

test('of many edits with one If-Match, one wins; without it, none is lost', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.txt');
  const { etag } = (await ada.call('GET', `/files/${file.id}`)).headers;
  const edits = (headers) =>
    Promise.all(
      Array.from({ length: 12 }, (_, n) =>
        ada.call(
          'PATCH',
          `/files/${file.id}`,
          { meta: { [`${headers ? 'a' : 'b'}${n}`]: n } },
          headers,
        ),
      ),
    );
  expect((await edits({ 'if-match': etag })).map(({ status }) => status).sort()).toEqual([
    200,
    ...Array(11).fill(412),
  ]);
  expect((await edits()).map(({ status }) => status)).toEqual(Array(12).fill(200));
  expect(Object.keys((await ada.settled(file.id)).meta)).toHaveLength(13);
  expect(
    (await ada.ok('GET', `/files/${file.id}/history`)).items.map(({ version }) => version),
  ).toEqual(Array.from({ length: 14 }, (_, n) => 15 - n));
});

test.each([
  [{ meta: { rating: 6 } }, 422, 'invalid_meta'],
  [{ meta: null }, 422, 'invalid_meta'],
  [{ meta: { a: { b: { c: { d: { e: 1 } } } } } }, 422, 'invalid_meta'],
  [{ visibility: 'public' }, 422, 'visibility_not_allowed'],
  [{ name: 'a\nb' }, 422, 'invalid_name'],
  [{ folder: '../x' }, 422, 'invalid_name'],
  [{ size: 1 }, 400, 'invalid_request'],
  [`{"meta":${'{"a":'.repeat(20_000)}1${'}'.repeat(20_001)}`, 422, 'invalid_meta'],
])('bad edit %# is refused and changes nothing', async (patch, status, code) => {
  const ada = stack.space();
  const { id, version } = await ada.upload('a.txt', 'text', {
    policy: 'rated',
    meta: { rating: 4 },
  });
  expect((await ada.call('PATCH', `/files/${id}`, patch)).body).toMatchObject({ status, code });
  expect((await ada.settled(id)).version).toBe(version);
});

test('trash, restore and purge', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.txt', 'text', { tags: ['t'], folder: 'f' });
  const counts = async () => [
    (await ada.ok('GET', '/facets')).files,
    (await ada.ok('GET', '/folders')).items.length,
    (await ada.names({ filter: "tags has 't'" })).length,
  ];
  expect((await ada.call('DELETE', `/files/${file.id}`)).status).toBe(204);
  expect(await counts()).toEqual([0, 0, 0]);
  expect((await ada.list({ view: 'trash' })).items).toEqual([
    expect.objectContaining({ id: file.id, deletedAt: expect.any(String) }),
  ]);
  expect((await ada.content(file)).status).toBe(404);
  expect((await ada.call('PATCH', `/files/${file.id}`, { name: 'b' })).status).toBe(409);

  expect((await ada.ok('POST', `/files/${file.id}/restore`)).deletedAt).toBeUndefined();
  expect(await counts()).toEqual([1, 1, 1]);
  expect((await ada.call('DELETE', `/files/${file.id}?purge=true`)).status).toBe(204);
  expect(await counts()).toEqual([0, 0, 0]);
  expect((await ada.call('GET', `/files/${file.id}`)).status).toBe(404);
  expect(await objectsOf(stack, file)).toEqual([]);
});

test('a batch gives a result per id', async () => {
  const ada = stack.space();
  const ids = (await ada.seed([{ name: 'a', tags: ['old'] }, { name: 'b' }])).map(({ id }) => id);
  const batch = async (request) =>
    (await ada.ok('POST', '/files/batch', { ids, ...request })).results;
  expect(await batch({ action: 'tag', tags: ['new'], ids: [...ids, 'nope'] })).toMatchObject([
    { ok: true, file: { tags: ['old', 'new'] } },
    { ok: true, file: { tags: ['new'] } },
    { id: 'nope', ok: false, error: { code: 'not_found' } },
  ]);
  expect(await batch({ action: 'untag', tags: ['old'] })).toMatchObject(
    Array(2).fill({ file: { tags: ['new'] } }),
  );
  expect(await batch({ action: 'move', folder: 'x/y' })).toMatchObject(
    Array(2).fill({ file: { folder: 'x/y' } }),
  );
  for (const [action, left] of [
    ['trash', 0],
    ['restore', 2],
    ['purge', 0],
  ]) {
    await batch({ action });
    expect(await ada.names()).toHaveLength(left);
  }
  expect((await ada.call('POST', '/files/batch', { ids, action: 'move' })).body.param).toBe(
    'folder',
  );
});

test('a path leads to the newest file there', async () => {
  const ada = stack.space();
  const files = await ada.seed(
    [
      ['a/b c', "it's.txt", 'old'],
      ['a/b c', "it's.txt", 'new'],
      ['a/b c', "IT'S.txt", 'upper'],
      ['a', "it's.txt", 'above'],
    ].map(([folder, name, content]) => ({ folder, name, content })),
  );
  const read = async () =>
    (await request((await ada.call('GET', "/paths/a/b%20c/it's.txt")).headers.location)).text;
  expect(await read()).toBe('new');
  await ada.call('DELETE', `/files/${files[1].id}`);
  expect(await read()).toBe('old');
});

test('folders and facets stay exact with many values and concurrent changes', async () => {
  const ada = stack.space();
  const deep = '深'.repeat(300);
  const folderOf = (n) =>
    [
      `Trips/${n % 40}/day ${n % 3}`,
      `trips-${n % 7}`,
      `Ärger/${n}`,
      '',
      `${deep}/${'b'.repeat(n % 9)}x/${n % 2}`,
    ][n % 5];
  const files = await ada.seed(
    Array.from({ length: 200 }, (_, n) => ({
      name: `${n}.${n % 3 ? 'txt' : 'csv'}`,
      folder: folderOf(n),
      tags: [`tag number ${n % 90}`, 'all'],
    })),
  );
  const some = (step) => files.filter((_, n) => n % 8 === step).map(({ id }) => id);
  const changes = [
    { action: 'trash' },
    { action: 'purge' },
    { action: 'move', folder: 'moved' },
    { action: 'untag', tags: ['all'] },
  ];
  await Promise.all(
    changes.map((change, step) => ada.ok('POST', '/files/batch', { ...change, ids: some(step) })),
  );

  const left = (await ada.list({ limit: 200 })).items;
  const tally = (values) =>
    Object.fromEntries(
      [...new Set(values)].map((value) => [
        value,
        values.filter((other) => other === value).length,
      ]),
    );
  const asObject = (counts) => Object.fromEntries(counts.map(({ value, count }) => [value, count]));
  const facets = await ada.ok('GET', '/facets');
  expect([facets.files, facets.bytes]).toEqual([150, 600]);
  expect(asObject(facets.tags)).toEqual(tally(left.flatMap(({ tags }) => tags)));
  expect(asObject(facets.types)).toEqual(tally(left.map(({ type }) => type)));

  for (const parent of ['', 'Trips', 'Trips/5', 'Ärger', deep, 'nowhere']) {
    const paths = [];
    for (let cursor = ''; cursor !== null;) {
      const page = await ada.ok(
        'GET',
        `/folders?${new URLSearchParams({ parent, cursor, limit: 3 })}`,
      );
      paths.push(...page.items.map(({ path }) => path));
      cursor = page.next;
    }
    const inside = parent && `${parent}/`;
    const expected = left
      .filter(({ folder }) => folder && folder.startsWith(inside))
      .map(({ folder }) => inside + folder.slice(inside.length).split('/')[0]);
    expect(paths.toSorted()).toEqual([...new Set(expected)].sort());
    if (!parent) expect(paths.slice(0, 3)).toEqual(['Ärger', 'moved', 'Trips']);
  }
  await eventually(async () =>
    expect((await stowage(['check'], { env: stack.env })).stdout).toContain('0 problems found'),
  );
});
