import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import PDFDocument from 'pdfkit';
import sharp from 'sharp';
import { PDF, report } from '../support/documents.js';
import { coloursOf, fixture, quadrants, sizeOf, UPRIGHT } from '../support/images.js';
import { request } from '../support/space.js';
import { stowage, useStack } from '../support/stack.js';

const stack = useStack({
  policies: {
    default: { visibility: ['private', 'public'] },
    documents: { accept: ['.pdf'], image: { maxWidth: 10 } },
  },
});

const textOf = (ada, file, query = '') => ada.call('GET', `/files/${file.id}/text${query}`);

/** A wide page of quadrants, a tall blue one, and a blank one. */
async function leaflet() {
  const document = new PDFDocument({ size: [800, 400], info: { Title: 'Año\n日本' } });
  document.image(await quadrants().png().toBuffer(), 0, 0, { width: 800 }).text('First', 5, 5);
  document
    .addPage({ size: [300, 600] })
    .rect(0, 0, 300, 600)
    .fill('blue')
    .text('Second', 5, 5);
  document.addPage().end();
  return buffer(document);
}

test('a PDF is ready with its pages, title, preview and text', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.pdf', await leaflet(), { policy: 'documents' });
  expect(file).toMatchObject({
    document: { pages: 3, title: 'Año 日本' },
    preview: { width: 1667, height: 833 },
    text: { truncated: false },
  });
  expect(file.image).toBeUndefined();
  const thumb = (await request(file.preview.variants.thumb)).bytes;
  expect([await sizeOf(thumb), await coloursOf(thumb)]).toEqual([[320, 160], UPRIGHT]);
  expect(await coloursOf(Buffer.from(file.preview.placeholder.split(',')[1], 'base64'))).toEqual(
    UPRIGHT,
  );

  const { text, headers } = await textOf(ada, file);
  expect([text, headers['content-type']]).toEqual(['First\fSecond', 'text/plain; charset=utf-8']);
  const pages = await Promise.all([2, 3, 4].map((page) => textOf(ada, file, `?page=${page}`)));
  expect([pages[0].text, pages[1].text, pages[2].body.param]).toEqual(['Second', '', 'page']);
  const printed = await stowage([
    'text',
    file.id,
    '--page',
    '2',
    '--url',
    stack.url,
    '--token',
    await ada.token,
  ]);
  expect(printed.stdout).toBe('Second\n');
});

test('any page is a rendition, in its own shape and at any size', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.pdf', await leaflet(), { visibility: 'public' });
  const second = (await ada.content(file, '?page=2&w=100')).bytes;
  expect([await sizeOf(second), await coloursOf(second)]).toEqual([
    [100, 200],
    Array(4).fill('blue'),
  ]);
  const { url } = await ada.ok('POST', `/files/${file.id}/links`, { image: { w: 3000, page: 1 } });
  const large = (await request(url)).bytes;
  expect([(await sizeOf(large))[0], await coloursOf(large)]).toEqual([3000, UPRIGHT]);

  expect((await ada.content(file, '?page=4')).body).toMatchObject({ status: 400, param: 'page' });
  const anonymous = (path) => request(`${stack.url}/v1/files/${file.id}/${path}`);
  expect([(await anonymous('content?page=2')).status, (await anonymous('text')).status]).toEqual([
    401, 401,
  ]);
});

test('Japanese in a font that is not embedded is drawn', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.pdf', fixture('japanese.pdf'));
  const { info } = await sharp((await ada.content(file, '?w=200&format=png')).bytes)
    .trim()
    .toBuffer({ resolveWithObject: true });
  // Four characters of 40 points.
  expect([Math.round(info.width / 40), (await textOf(ada, file)).text]).toEqual([4, '日本語あ']);
});

test('what is filled into a form is part of its text', async () => {
  const ada = stack.space();
  expect((await textOf(ada, await ada.upload('a.pdf', fixture('form.pdf')))).text).toContain(
    'Ada Lovelace',
  );
});

test('a PDF that is too large to hold is read by ranges', async () => {
  const scan = () =>
    sharp(randomBytes(3e6), { raw: { width: 1000, height: 1000, channels: 3 } })
      .png({ compressionLevel: 0 })
      .toBuffer();
  const ada = stack.space();
  const file = await ada.upload('a.pdf', await report(12, scan));
  expect(file.size).toBeGreaterThan(34e6);
  expect((await textOf(ada, file, '?page=7')).text).toBe('Señal, page 7');
  expect(await sizeOf((await ada.content(file, '?page=9&w=612')).bytes)).toEqual([612, 792]);
});

test('a password hides all but itself, and a ban on copying hides nothing', async () => {
  const ada = stack.space();
  const locked = await ada.upload('a.pdf', await report(2, undefined, { userPassword: 'a' }), {
    policy: 'documents',
  });
  expect([locked.status, locked.document, locked.preview]).toEqual([
    'ready',
    { encrypted: true },
    undefined,
  ]);
  expect((await textOf(ada, locked)).body).toMatchObject({
    status: 422,
    code: 'no_text',
    detail: expect.stringContaining('password'),
  });
  const banned = await ada.upload('b.pdf', await report(2, undefined, { ownerPassword: 'a' }));
  expect((await textOf(ada, banned, '?page=2')).text).toBe('Señal, page 2');

  expect(await ada.names({ filter: 'document.encrypted = true' })).toEqual(['a.pdf']);
  expect(await ada.names({ filter: 'document.encrypted = false and document.pages >= 2' })).toEqual(
    ['b.pdf'],
  );
});

test('a damaged PDF is stored without facts, and the next is read', async () => {
  const ada = stack.space();
  for (const content of [PDF, (await leaflet()).subarray(0, 300)]) {
    const file = await ada.upload('a.pdf', content, { policy: 'documents' });
    expect([file.status, file.preview, file.text]).toEqual(['ready', undefined, undefined]);
    expect((await ada.content(file, '?w=10')).body.code).toBe('not_an_image');
  }
  expect((await ada.upload('a.pdf', await leaflet())).document.pages).toBe(3);
});
