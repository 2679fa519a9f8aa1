import { describe, expect, test } from '@jest/globals';
import { HTML, report } from '../support/documents.js';
import { coloursOf, quadrants, quadrantsSvg, UPRIGHT } from '../support/images.js';
import { put, request } from '../support/space.js';
import { eventually, onRealServers, stowage, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const visibility = ['private', 'public'];
const stack = useStack({
  policies: {
    default: { visibility },
    photos: { accept: ['image/*'], visibility, meta: { alt: { required: true } } },
    kept: { revisions: 2, visibility },
  },
});

const [upright, flipped] = await Promise.all(
  [quadrants(1200, 600), quadrants(1200, 600).flip()].map((image) => image.png().toBuffer()),
);
const FLIPPED = ['blue', 'yellow', 'red', 'green'];

describe('replacing', () => {
  test.each(visibility)(
    'a %s avatar keeps its id and labels, and every link leads to the new bytes',
    async (visibility) => {
      const ada = stack.space();
      const labels = { folder: 'me', tags: ['avatar'], meta: { alt: 'Ada' }, visibility };
      const old = await ada.upload('a.png', upright, { policy: 'photos', ...labels });
      for (const url of [old.url, old.preview.variants.thumb])
        expect(await coloursOf((await request(url)).bytes)).toEqual(UPRIGHT);

      const bo = ada.as({ sub: 'bo' });
      const { file: pending, upload } = await bo.start('b.png', flipped.length, {
        replaces: old.id,
        tags: ['new'],
      });
      expect([pending.id === old.id, (await ada.settled(old.id)).revision]).toEqual([false, 1]);
      await put(upload, flipped);
      const file = await bo.settled(pending.id);
      expect(file).toMatchObject({
        ...labels,
        id: old.id,
        owner: 'ada',
        policy: 'photos',
        name: 'b.png',
        tags: ['new'],
        revision: 2,
        createdAt: old.createdAt,
      });
      expect((await bo.ok('GET', `/uploads?ids=${pending.id}`)).uploads[0].file.id).toBe(old.id);
      expect([
        file.url === old.url,
        await ada.names(),
        await ada.names({ view: 'pending' }),
      ]).toEqual([false, ['b.png'], []]);

      await eventually(async () =>
        expect(await objectsOf(stack, file)).toHaveLength(visibility === 'public' ? 3 : 2),
      );
      // A signed link's old bytes may still be in the CDN's cache.
      const earlier = visibility === 'public' ? [old.url, old.preview.variants.thumb] : [];
      for (const url of [file.url, file.preview.variants.thumb, ...earlier])
        await eventually(async () =>
          expect(await coloursOf((await request(url)).bytes)).toEqual(FLIPPED),
        );
      const [entry] = (await ada.ok('GET', `/files/${old.id}/history`)).items;
      expect(entry).toMatchObject({
        action: 'replaced',
        actor: 'bo',
        changes: expect.arrayContaining([{ field: 'revision', from: 1, to: 2 }]),
      });
      await eventually(() =>
        expect(stack.log('events')).toMatch(
          new RegExp(`evt_${old.id}_3.{0,9}type.{0,9}file.replaced`),
        ),
      );
    },
  );

  test('a signed link from before leads to the new bytes, and a thumbnail to no original', async () => {
    const ada = stack.space();
    const old = await ada.upload('a.png', upright);
    const file = await ada.upload('a.png', flipped, { replaces: old.id });
    await eventually(async () => expect(await objectsOf(stack, file)).toHaveLength(2));
    for (const url of [old.url, old.preview.variants.thumb])
      expect(await coloursOf((await request(url)).bytes)).toEqual(FLIPPED);
    expect((await request(old.url.replace(/\w{20}\?/, `${'a'.repeat(20)}?`))).status).toBe(404);
  });

  test('at every moment a link gives one whole content', async () => {
    const ada = stack.space();
    const contents = ['a', 'b', 'c', 'd', 'e'].map((letter, at) => letter.repeat(100_000 + at));
    const first = await ada.upload('a.txt', contents[0], { visibility: 'public' });
    let isOver = false;
    const others = [];
    const readers = [
      () => request(first.url),
      () => ada.content(first),
      () => ada.call('GET', `/files/${first.id}/text`),
    ].map(async (read) => {
      while (!isOver) {
        const { status, text } = await read();
        if (!contents.includes(text)) others.push([String(read), status, text.slice(0, 200)]);
      }
    });
    await Promise.all(
      contents.slice(1).map((content) => ada.upload('a.txt', content, { replaces: first.id })),
    );
    isOver = true;
    await Promise.all(readers);
    expect([others, (await ada.settled(first.id)).revision]).toEqual([[], 5]);
  });

  test('a refusal changes nothing, and a picture cannot become what a browser runs', async () => {
    const ada = stack.space();
    const file = await ada.upload('a.png', upright, { policy: 'photos', meta: { alt: 'a' } });
    const codes = [];
    for (const content of [HTML, upright.subarray(0, 999), quadrantsSvg()])
      codes.push((await ada.upload('a.png', content, { replaces: file.id })).error.code);
    expect(codes).toEqual(['type_mismatch', 'corrupt_image', 'type_not_accepted']);
    expect(await ada.settled(file.id)).toMatchObject({
      version: file.version,
      sha256: file.sha256,
    });
    expect(await objectsOf(stack, file)).toHaveLength(2);
  });

  test('a query by tag judges the new type and size', async () => {
    const ada = stack.space();
    const { id } = await ada.upload('a.png', upright, { tags: ['kept'] });
    await ada.upload('a.txt', 'plain', { replaces: id });
    expect(await ada.names({ filter: "tags has 'kept' and size = 5" })).toEqual(['a.txt']);
  });

  test('facts, text and counts follow, and a file that is trashed meanwhile is left alone', async () => {
    const ada = stack.space();
    const { id } = await ada.upload('a.pdf', await report(1));
    const file = await ada.upload('a.txt', 'plain', { replaces: id });
    expect([
      file.document,
      file.preview,
      (await ada.call('GET', `/files/${id}/text`)).text,
    ]).toEqual([undefined, undefined, 'plain']);
    expect(await ada.ok('GET', '/facets')).toMatchObject({
      files: 1,
      bytes: 5,
      types: [{ value: 'text/plain', count: 1 }],
    });

    const late = await ada.start('b.txt', 1, { replaces: id });
    await ada.ok('DELETE', `/files/${id}`);
    await put(late.upload, 'b');
    expect((await ada.settled(late.file.id)).error.code).toBe('wrong_state');
  });
});

describe('a name that is taken', () => {
  const race = (ada, onConflict) =>
    Promise.all(
      Array.from({ length: 6 }, (_, n) =>
        ada.upload('a.txt', `text ${n}`, { folder: 'f', onConflict }),
      ),
    );

  test('of uploads that race, one is stored and the others are refused, or replace it', async () => {
    const [ada, bo] = [stack.space(), stack.space()];
    const refused = (await race(ada, 'refuse')).map(({ error }) => error?.code);
    expect(refused.sort()).toEqual([...Array(5).fill('already_exists'), undefined]);
    expect(new Set((await race(bo, 'replace')).map(({ id }) => id)).size).toBe(1);
    expect((await bo.list()).items).toMatchObject([{ revision: 6 }]);
    await bo.upload('a.txt', 'other', { folder: 'f' });
    expect(await bo.names()).toHaveLength(2);
  });

  (onRealServers ? test.skip : test)(
    'is seen while the index lags, and is free again after a rename',
    async () => {
      const ada = stack.space();
      const refusing = async () =>
        (await ada.upload('a.txt', 'b', { onConflict: 'refuse' })).error?.code;
      await stack.withStaleIndexes(async () => {
        const file = await ada.upload('a.txt');
        expect(await refusing()).toBe('already_exists');
        await ada.patch(file, { name: 'b.txt' });
        expect(await refusing()).toBeUndefined();
      });
    },
  );
});

test('earlier revisions are listed, downloaded and restored, and count towards the quota', async () => {
  const ada = stack.space({ scope: 'read write delete admin' });
  const file = await ada.upload('v1.txt', 'one', { policy: 'kept', visibility: 'public' });
  for (const [name, text] of [
    ['v2.txt', 'two'],
    ['v3.txt', 'three'],
    ['v4.txt', 'four'],
  ])
    await ada.upload(name, text, { replaces: file.id });
  const numbers = async () =>
    (await ada.ok('GET', `/files/${file.id}/revisions`)).items.map(({ revision }) => revision);
  expect(await numbers()).toEqual([4, 3, 2]);
  const { text, headers } = await ada.content(file, '?revision=2');
  expect([
    text,
    headers['content-disposition'],
    (await ada.content(file, '?revision=1')).status,
  ]).toEqual(['two', 'inline; filename=v2.txt', 404]);
  expect((await request(`${stack.url}/v1/files/${file.id}/content?revision=2`)).status).toBe(401);

  const linkTo = (body) => ada.call('POST', `/files/${file.id}/links`, body);
  expect([
    (await request((await linkTo({ revision: 3 })).body.url)).text,
    (await linkTo({ revision: 1 })).status,
  ]).toEqual(['three', 404]);

  const restored = await ada.ok('POST', `/files/${file.id}/revisions/2/restore`);
  expect([
    restored.revision,
    restored.name,
    (await ada.content(file)).text,
    await numbers(),
  ]).toEqual([5, 'v2.txt', 'two', [5, 4, 3]]);
  expect(
    await ada.ok('PATCH', `/spaces/${ada.claims.space}`, { quota: { bytes: 12, files: 1 } }),
  ).toMatchObject({ files: 1, bytes: 12 });
  expect((await ada.upload('a.txt', 'sixsix', { replaces: file.id })).error.code).toBe(
    'quota_exceeded',
  );
  expect((await ada.upload('a.txt', 'six', { replaces: file.id })).revision).toBe(6);

  await ada.ok('DELETE', `/files/${file.id}?purge=true`);
  expect(await objectsOf(stack, file)).toEqual([]);
});

test('a copy is a file of its own', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.png', upright, {
    tags: ['t'],
    folder: 'f',
    visibility: 'public',
  });
  const send = () =>
    ada
      .as({ sub: 'bo' })
      .ok(
        'POST',
        `/files/${file.id}/copy`,
        { name: 'b.png', visibility: 'private' },
        { 'idempotency-key': 'k' },
      );
  const copy = await send();
  expect(copy).toMatchObject({
    status: 'ready',
    name: 'b.png',
    owner: 'bo',
    tags: ['t'],
    folder: 'f',
    visibility: 'private',
    sha256: file.sha256,
  });
  expect((await send()).id).toBe(copy.id);
  expect((await ada.as({ maxSize: 9 }).call('POST', `/files/${file.id}/copy`, {})).body.code).toBe(
    'too_large',
  );
  await ada.ok('DELETE', `/files/${file.id}?purge=true`);
  expect(await coloursOf((await request(copy.preview.variants.thumb)).bytes)).toEqual(UPRIGHT);
});

test('after all that, the check finds nothing', () =>
  eventually(async () =>
    expect(
      JSON.parse((await stowage(['check', '--json'], { env: stack.env })).stdout).findings,
    ).toEqual([]),
  ));
