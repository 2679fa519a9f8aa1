import { expect, test } from '@jest/globals';
import { fixture, quadrants } from '../support/images.js';
import { put, request } from '../support/space.js';
import { eventually, onRealServers, useStack } from '../support/stack.js';

// How quickly these are answered is measured by `npm run bench limits`.

const stack = useStack({
  policies: {
    photos: { accept: ['image/*'] },
    wide: {
      image: { maxWidth: 10 },
      messages: { image_dimensions: '{name} must be {min} to {max} wide' },
    },
    rated: { meta: { stars: { max: 5, message: '{label} is {min} to {max}' } } },
  },
});

test("a drawing that takes minutes gets a verdict, and one space's many keep no other waiting", async () => {
  const [ada, bo] = [stack.space(), stack.space()];
  const svg = fixture('slow.svg');
  const start = (policy) => ada.start('slow.svg', svg.length, { policy });
  const [photos, plain] = [await start('photos'), await start('default')];
  // fauxqs has no fair queues, so there only the verdicts are tested.
  const copies = onRealServers ? 1 : 20;
  const backlog = (
    await ada.ok('POST', '/uploads', {
      files: Array(copies).fill({ name: 'slow.svg', size: svg.length }),
    })
  ).uploads;
  for (const { upload } of [photos, plain, ...backlog]) await put(upload, svg);

  const photo = await bo.upload('a.png', await quadrants().png().toBuffer(), { policy: 'photos' });
  expect((await request(photo.image.variants.thumb)).status).toBe(200);
  expect((await ada.names({ view: 'pending' })).length).toBeGreaterThan(copies * 0.75);

  await ada.ok('POST', '/files/batch', {
    action: 'purge',
    ids: backlog.map(({ file }) => file.id),
  });
  await eventually(async () => expect(await ada.names({ view: 'pending' })).toEqual([]), 120);
  for (const { file } of [photos, plain]) {
    const stored = await ada.settled(file.id);
    expect([stored.status, stored.image]).toEqual(['ready', undefined]);
  }
});

test("a file that quotes a decoder's error is settled", async () => {
  const file = await stack
    .space()
    .upload('a.svg', fixture('quotes-an-error.svg'), { policy: 'photos' });
  expect(file.error.code).toBe('corrupt_image');
});

test('an inline file that is not of its declared size is refused', async () => {
  const files = [20_000_000, 2 ** 32, 3].map((size) => ({ name: 'a.txt', size, data: '' }));
  const { uploads } = await stack.space().ok('POST', '/files', { files });
  expect(uploads.map(({ error }) => error?.code)).toEqual(Array(3).fill('size_mismatch'));
});

function form(fields, files) {
  const body = new FormData();
  for (const [name, value] of fields) body.append(name, value);
  for (let n = 0; n < files; n++) body.append('f', new Blob(['a']), 'a');
  return body;
}

test.each([
  [
    'a form of 100,000 tags',
    '/files',
    () => form([['tags', 'a,'.repeat(100_000)]], 100),
    '64 KiB of fields',
  ],
  ['a form of 4,000 files', '/files', () => form([], 4000), '100 files'],
  [
    'a form of 5,000 fields',
    '/files',
    () => form(Array(5000).fill(['tags', 'a']), 1),
    '1,000 fields',
  ],
  ['300,000 empty files', '/uploads', () => ({ files: Array(300_000).fill({}) }), '20,000 values'],
  [
    'a long sort',
    '/exports',
    () => ({ format: 'csv', sort: `meta.${'a'.repeat(500_000)}` }),
    'sort is longer',
  ],
  [
    'a long blank filter',
    '/exports',
    () => ({ format: 'csv', filter: ' '.repeat(500_000) }),
    '380 KiB',
  ],
  [
    'a long path before a name',
    '/exports',
    () => ({ format: 'csv', name: `${'a/'.repeat(250_000)}b` }),
    '380 KiB',
  ],
])('%s is refused by its limit', async (_, path, body, limit) => {
  const { status, body: problem } = await stack.space().call('POST', path, body());
  expect([status < 500, problem.detail]).toEqual([true, expect.stringContaining(limit)]);
});

test('an animation padded beyond the pixel limit is refused each time, and a still of it is made', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.gif', fixture('200-frames.gif'));
  for (let times = 0; times < 2; times++) {
    const { status, body } = await ada.content(file, '?w=4096&h=4096&fit=contain&format=webp');
    expect([status, body.detail]).toEqual([422, expect.stringContaining('200 frames')]);
  }
  expect((await ada.content(file, '?w=4096&h=4096&fit=contain&format=jpeg')).status).toBe(200);
});

test.each([
  ['never ends', '<!doctype' + ' '.repeat(65_000), 'text/plain'],
  ['spans lines', '<!doctype \n html><p>', 'text/html'],
  ['quotes a bracket', '<!DOCTYPE svg [<!ENTITY a "]">] >\n<svg/>', 'image/svg+xml'],
])('a text whose doctype %s has its type', async (_, text, type) => {
  expect((await stack.space().upload('a', text)).type).toBe(type);
});

test('no refusal shows a placeholder that has no value', async () => {
  const ada = stack.space();
  const wide = await ada.upload('a.png', await quadrants().png().toBuffer(), { policy: 'wide' });
  const rated = await ada.start('a.txt', 1, { policy: 'rated', meta: { stars: 6 } });
  expect([wide.error.detail, rated.error.detail]).toEqual([
    'a.png is 128 × 64 pixels; it must be at most 10 wide.',
    'stars must be at most 5.',
  ]);
});
