import { expect, test } from '@jest/globals';
import { PDF } from '../support/documents.js';
import { quadrants } from '../support/images.js';
import { useStack } from '../support/stack.js';

const stack = useStack({
  policies: {
    photos: {
      accept: ['image/*', '.pdf'],
      minSize: 10,
      maxSize: '25MB',
      visibility: ['public', 'private'],
      messages: { too_large: '{name} is over {max}' },
    },
    labelled: {
      meta: {
        caption: { type: 'string', required: true, maxLength: 3 },
        rating: { type: 'number', min: 1, max: 5, message: '{label} is {min} to {max}' },
        code: { pattern: '^[A-Z]+$' },
        'place.kind': { enum: ['city', 'town'] },
      },
    },
  },
});

test.each([
  [
    { name: '{max}.png', size: 25_000_001, policy: 'photos' },
    'too_large',
    '{max}.png is over 25 MB',
  ],
  [{ name: 'a.png', size: 9, policy: 'photos' }, 'too_small', 'at least 10 bytes'],
  [{ name: 'a.zip', size: 99, policy: 'photos' }, 'type_not_accepted', 'image/*, .pdf'],
  [{ visibility: 'public' }, 'visibility_not_allowed', 'only private'],
  [{ name: 'a\u0007.txt' }, 'invalid_name', 'U+0007'],
  [{ name: 'dir/' }, 'invalid_name', 'not a file name'],
  [{ name: '\ud800.txt' }, 'invalid_name', 'Unicode'],
  [{ name: '😀'.repeat(256) }, 'invalid_name', '255'],
  [{ folder: 'a/../b' }, 'invalid_name', '".."'],
  [{ folder: 'a\\..\\b' }, 'invalid_name', '".."'],
  [{ folder: 'x'.repeat(513) }, 'invalid_name', '512'],
  [{ tags: Array.from({ length: 21 }, (_, n) => `t${n}`) }, 'invalid_meta', '20 tags'],
  [{ tags: ['x'.repeat(65)] }, 'invalid_meta', '64'],
  [{ meta: { a: 'x'.repeat(8200) } }, 'invalid_meta', '8 KiB'],
  [{ meta: { a: [[[[1]]]] } }, 'invalid_meta', '4 levels'],
  [{ policy: 'labelled' }, 'invalid_meta', 'caption is required'],
  [{ policy: 'labelled', meta: { caption: 'four' } }, 'invalid_meta', 'at most 3 characters'],
  [{ policy: 'labelled', meta: { caption: 'ok', rating: 6 } }, 'invalid_meta', 'rating is 1 to 5'],
  [{ policy: 'labelled', meta: { caption: 'ok', code: 'a' } }, 'invalid_meta', '^[A-Z]+$'],
  [
    { policy: 'labelled', meta: { caption: 'ok', place: { kind: 'x' } } },
    'invalid_meta',
    'city, town',
  ],
])('early refusal %#', async ({ name = 'a.txt', size = 1, ...rest }, code, detail) => {
  expect(await stack.space().start(name, size, rest)).toEqual({
    error: { code, detail: expect.stringContaining(detail) },
  });
});

test('a file at every limit at once is accepted, and can be edited to another such', async () => {
  const ada = stack.space();
  const extreme = (char) => ({
    name: char.repeat(255),
    folder: char.repeat(512),
    tags: Array.from({ length: 20 }, (_, n) => char.repeat(62) + String(n).padStart(2, '0')),
    meta: { a: { b: { c: { d: char.repeat(2000) } } } },
  });
  const file = await ada.upload('x', 'text', extreme('😀'));
  expect(file).toMatchObject({ status: 'ready', ...extreme('😀') });
  // This one character folds to eighteen.
  expect(await ada.patch(file, extreme('\ufdfa'))).toMatchObject(extreme('\ufdfa'));
  expect((await ada.list({ q: '\ufdfa', sort: 'name' })).items).toHaveLength(1);
});

test('a token narrows a policy and can never widen it', async () => {
  const ada = stack.space({
    policies: ['photos'],
    maxSize: 99e9,
    accept: ['image/png', 'text/*', 'application/*'],
  });
  expect((await ada.ok('GET', '/policies')).policies).toEqual({
    photos: expect.objectContaining({
      accept: ['image/png', '.pdf'],
      minSize: 10,
      maxSize: 25e6,
      visibility: ['public', 'private'],
    }),
  });
  const upload = async (name, content) => {
    const { error, status } = await ada.upload(name, content, { policy: 'photos' });
    return error?.code ?? status;
  };
  expect(await upload('a.png', await quadrants().png().toBuffer())).toBe('ready');
  expect(await upload('a.pdf', PDF)).toBe('ready');
  expect(await upload('jpeg.png', await quadrants().jpeg().toBuffer())).toBe('type_not_accepted');
  expect(await upload('unnamed', 'some plain text')).toBe('type_not_accepted');
  expect(
    (await ada.call('POST', '/uploads', { files: [{ name: 'a', size: 1 }] })).body,
  ).toMatchObject({ status: 403, code: 'policy_not_granted' });
  expect((await stack.space({ maxSize: 3 }).start('a.txt', 4)).error.code).toBe('too_large');
});
