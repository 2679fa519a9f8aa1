import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import sharp from 'sharp';
import { inPackage } from '../../infra/root.js';
import { report } from '../support/documents.js';
import { quadrants } from '../support/images.js';
import { eventually, useStack } from '../support/stack.js';
import { useBrowser, useSite } from './browser.js';

const scripts = {
  '/pdf.mjs': 'node_modules/pdfjs-dist/build/pdf.min.mjs',
  '/pdf.worker.mjs': 'node_modules/pdfjs-dist/build/pdf.worker.min.mjs',
  '/client.mjs': 'dist/client/esm/index.js',
};
const serve = (path) =>
  scripts[path]
    ? ['text/javascript', readFileSync(inPackage(scripts[path]))]
    : ['text/html', '<!doctype html><title>Another origin</title>'];
// A link is its own authority, so it has to work on a page that the settings do not name.
const [stranger, application] = [await useSite(serve), await useSite(serve)];
const open = useBrowser();

const PNG = await quadrants(640, 320).png().toBuffer();
const LONG_NAME = `${'語'.repeat(200)}.png`;

const link = (request) => async (ada, file) =>
  (await ada.ok('POST', `/files/${file.id}/links`, request)).url;
const redirected = (query) => async (ada, file) =>
  (await ada.call('GET', `/files/${file.id}/content${query}`)).headers.location;
const anonymous = (query) => (ada, file, stack) =>
  `${stack.url}/v1/files/${file.id}/content${query}`;
const own = (ada, file) => file.url;
const thumb = (ada, file) => file.image.variants.thumb;

/** The file that each kind of link needs, how to get the link, and the width of what it shows. */
const KINDS = [
  ...['private', 'public'].flatMap((visibility) =>
    [
      ['url', own, 640],
      ['thumbnail', thumb, 320],
      ['url of a long name', own, 640, LONG_NAME],
      ['thumbnail of a long name', thumb, 320, LONG_NAME],
      ['content', redirected(''), 640],
      ['attachment', redirected('?disposition=attachment'), 640],
      ['rendition', redirected('?w=100'), 100],
      ['rendition as an attachment', redirected('?w=100&disposition=attachment'), 100],
      ['signed link', link({ name: "it's (1).png" }), 640],
      ['week-long link', link({ expiresIn: 604_800 }), 640],
      ['signed rendition', link({ image: { w: 200 } }), 200],
    ].map(([kind, ...rest]) => [`${visibility} ${kind}`, visibility, ...rest]),
  ),
  ['content without a token', 'public', anonymous(''), 640],
  ['variant without a token', 'public', anonymous('?variant=thumb'), 320],
];

/** Each runs in the page, and gives the width of the picture at a URL. */
const LOADERS = {
  img: async (url) => {
    const image = Object.assign(new Image(), { src: url });
    await image.decode();
    return image.naturalWidth;
  },
  fetch: async (url) => (await createImageBitmap(await (await fetch(url)).blob())).width,
};
const statusOf = (page, url) => page.evaluate(async (url) => (await fetch(url)).status, url);

async function pageAt(origin) {
  const page = await open();
  await page.goto(origin);
  return page;
}

describe.each([
  ['with a CDN', {}],
  ['with cdn: false', false],
])('%s', (_, cdn) => {
  const stack = useStack({
    policies: { default: { visibility: ['private', 'public'] } },
    cors: { origins: [application] },
    cdn,
  });

  test.each(KINDS.map(([kind, ...rest]) => [kind, rest]))(
    'the %s loads on its first request and its second',
    async (kind, [visibility, linkTo, width, name = 'a.png']) => {
      const ada = stack.space();
      // These are routes of the API, which answers only the pages that the settings name.
      const page = await pageAt(kind.endsWith('without a token') ? application : stranger);
      for (const [way, load] of Object.entries(LOADERS)) {
        const url = await linkTo(ada, await ada.upload(name, PNG, { visibility }), stack);
        const first = await page.evaluate(load, url);
        await page.reload();
        expect([way, first, await page.evaluate(load, url)]).toEqual([way, width, width]);
      }
    },
  );

  test("an export's link, and the client's downloads, load twice", async () => {
    const ada = stack.space();
    const file = await ada.upload('what?.png', PNG, { folder: 'f' });
    const page = await pageAt(application);
    const loaded = await page.evaluate(
      async ({ id, ...options }) => {
        const stowage = (await import('/client.mjs')).createClient(options);
        const widthOf = async (reply) => (await createImageBitmap(await reply.blob())).width;
        const { url } = await stowage.export({ format: 'csv', columns: ['name'] });
        const once = async () => [
          await (await fetch(url)).text(),
          await widthOf(await stowage.download(id)),
          await widthOf(await stowage.download(id, { w: 50 })),
          await widthOf(await stowage.downloadPath('f/what?.png', { w: 60 })),
        ];
        return [await once(), await once()];
      },
      { id: file.id, url: stack.url, token: await ada.token },
    );
    expect(loaded).toEqual(Array(2).fill(['name\r\nwhat?.png\r\n', 640, 50, 60]));
  });

  test.each(['private', 'public'])(
    'a browser does not remember that a %s thumbnail was missing',
    async (visibility) => {
      const ada = stack.space();
      const file = await ada.upload('a.png', PNG, { visibility });
      const page = await pageAt(stranger);
      await ada.call('DELETE', `/files/${file.id}`);
      expect(await statusOf(page, thumb(ada, file))).toBe(404);
      await ada.ok('POST', `/files/${file.id}/restore`);
      await eventually(async () => expect(await statusOf(page, thumb(ada, file))).toBe(200), 20);
    },
  );

  test.each(['private', 'public'])('pdf.js reads a %s PDF by ranges', async (visibility) => {
    const noise = () =>
      sharp(randomBytes(600 * 600 * 3), { raw: { width: 600, height: 600, channels: 3 } })
        .jpeg()
        .toBuffer();
    const pdf = await report(20, noise);
    const { url } = await stack.space().upload('a.pdf', pdf, { visibility });
    const page = await pageAt(stranger);
    const ranges = [];
    page.on('request', (request) => request.headers().range && ranges.push(request.url()));
    const text = await page.evaluate(async (url) => {
      const pdfjs = await import('/pdf.mjs');
      pdfjs.GlobalWorkerOptions.workerSrc = '/pdf.worker.mjs';
      const loading = pdfjs.getDocument({ url, disableStream: true, disableAutoFetch: true });
      const { items } = await (await (await loading.promise).getPage(20)).getTextContent();
      return items.map(({ str }) => str).join('');
    }, url);
    expect(text).toBe('Señal, page 20');
    expect(ranges.length).toBeGreaterThan(0);
  });
});
