import { randomBytes } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { parse } from 'content-disposition';
import { createClient } from '../../client/index.js';
import { HTML } from '../support/documents.js';
import { quadrants, quadrantsSvg } from '../support/images.js';
import { request } from '../support/space.js';
import { eventually, onRealServers, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const policies = { default: { visibility: ['private', 'public'] } };
const savedAs = ({ headers }) => parse(headers['content-disposition']).parameters.filename;

describe.each([
  ['with a CDN', {}],
  ['with cdn: false', false],
])('%s', (_, cdn) => {
  const stack = useStack({ policies, cdn });

  test.each(['private', 'public'])(
    'a %s link has every header, and does Range and If-None-Match',
    async (visibility) => {
      const ada = stack.space();
      const file = await ada.upload('digits.txt', '0123456789', { visibility });
      const { headers, text } = await request(file.url);
      expect(text).toBe('0123456789');
      expect(headers).toMatchObject({
        'content-type': 'text/plain; charset=utf-8',
        'content-length': '10',
        'content-disposition': 'inline; filename=digits.txt',
      });
      expect(headers['cache-control']).toMatch(
        cdn && visibility === 'public' ? /^public/ : /^private/,
      );
      if (cdn) expect(headers['x-content-type-options']).toBe('nosniff');
      expect((await request(file.url, { headers: { 'if-none-match': headers.etag } })).status).toBe(
        304,
      );
      for (const [range, part] of [
        ['2-4', '234'],
        ['0-0', '0'],
        ['-3', '789'],
        ['7-', '789'],
        ['8-99', '89'],
      ]) {
        expect(await request(file.url, { headers: { range: `bytes=${range}` } })).toMatchObject({
          status: 206,
          text: part,
        });
      }
      expect((await request(file.url, { headers: { range: 'bytes=10-' } })).status).toBe(416);
      const { location } = (await ada.call('HEAD', `/files/${file.id}/content`)).headers;
      expect(await request(location, { method: 'HEAD' })).toMatchObject({
        status: 200,
        text: '',
        headers: { 'content-length': '10' },
      });
    },
  );

  test.each(
    [
      ['Señal 01 (copy).txt'],
      ['日本語 🎉.txt'],
      [`it's "quoted".txt`],
      ['100% + #1?;a=b&c*.txt'],
      ['a%20b.txt'],
      ['مرحبا.txt'],
      [`${'é'.repeat(251)}.txt`],
      [`${'🎉'.repeat(251)}.txt`],
      ['Sen\u0303al.txt', 'Señal.txt'],
      ['C:\\fakepath\\a.txt', 'a.txt'],
    ].map(([given, kept = given]) => [given, kept]),
  )('the name %.30s is saved as it was kept', async (given, kept) => {
    const ada = stack.space();
    const file = await ada.upload(given, 'text', { visibility: 'public' });
    expect(file.name).toBe(kept);
    const attachment = await ada.content(file, '?disposition=attachment');
    expect(attachment.headers['content-disposition']).toMatch(/^attachment/);
    expect([savedAs(attachment), savedAs(await request(file.url))]).toEqual([kept, kept]);
    // The gateway cuts a path at a `?`, so a name with one has to go in the query.
    const byPath = await ada.call('GET', `/paths/${encodeURIComponent(kept)}`);
    const served =
      byPath.status === 302 ? (await request(byPath.headers.location)).text : byPath.status;
    expect(served).toBe(kept.includes('?') ? 400 : 'text');
    const stowage = createClient({ url: stack.url, token: await ada.token });
    expect(await (await stowage.downloadPath(kept)).text()).toBe('text');
  });

  test.each([
    ['page.html', HTML],
    ['logo.svg', quadrantsSvg()],
    ['feed.xml', '<?xml version="1.0"?><feed/>'],
    ['cat.png', HTML],
  ])('%s, which a browser would run, is always an attachment', async (name, content) => {
    const ada = stack.space();
    const file = await ada.upload(name, content, { visibility: 'public' });
    const { url } = await ada.ok('POST', `/files/${file.id}/links`, {
      disposition: 'inline',
      name: 'a.txt',
    });
    for (const reply of [
      await request(file.url),
      await ada.content(file, '?disposition=inline'),
      await request(url),
    ]) {
      expect(reply.headers['content-disposition']).toMatch(/^attachment/);
    }
  });

  test('a link that is altered or has expired is refused', async () => {
    const ada = stack.space();
    const [file, other] = [await ada.upload('a.html', HTML), await ada.upload('b.txt')];
    const moved = new URL(file.url);
    moved.pathname = new URL(other.url).pathname;
    const altered = [
      file.url.split('?')[0],
      moved.href,
      `${file.url}&response-content-disposition=inline`,
      file.url.replace(/(Expires=)\d/, '$12'),
      file.url.replace(/(Signature=.{9})./, '$1z$&'),
    ];
    for (const url of altered) expect([400, 403]).toContain((await request(url)).status);

    const { url, expiresAt } = await ada.ok('POST', `/files/${file.id}/links`, { expiresIn: 3 });
    expect((await request(url)).status).toBe(200);
    await eventually(async () => expect((await request(url)).status).toBe(403), 10);
    expect(Date.now()).toBeGreaterThanOrEqual(Date.parse(expiresAt) - 1000);
    expect(
      (await ada.call('POST', `/files/${file.id}/links`, { expiresIn: 604_801 })).body.param,
    ).toBe('expiresIn');
  });

  test('a week-long link works, under the name asked for', async () => {
    const ada = stack.space();
    const { url } = await ada.ok('POST', `/files/${(await ada.upload('a.txt')).id}/links`, {
      expiresIn: 604_800,
      name: 'año (1).txt',
    });
    expect(savedAs(await request(url))).toBe('año (1).txt');
    expect((await request(url.replace('a%C3%B1o', 'x').replace('a%25C3%25B1o', 'x'))).status).toBe(
      403,
    );
  });

  test('a private link stays the same for a while', async () => {
    const ada = stack.space();
    const { id } = await ada.upload('a.txt');
    // Of three in a row, at most one pair can lie across the five-minute step.
    const urls = [
      (await ada.settled(id)).url,
      (await ada.settled(id)).url,
      (await ada.settled(id)).url,
    ];
    expect(new Set(urls).size).toBeLessThan(3);
    expect(urls[0]).toContain(cdn ? 'Key-Pair-Id=' : 'X-Amz-Signature=');
  });

  test('a public link needs no token, goes with the trash or privacy, and comes back the same', async () => {
    const ada = stack.space();
    const file = await ada.upload('a.png', await quadrants().png().toBuffer(), {
      visibility: 'public',
    });
    const links = [file.url, file.image.variants.thumb, `${stack.url}/v1/files/${file.id}/content`];
    const statuses = () => Promise.all(links.map(async (url) => (await request(url)).status));
    // The CDN takes a moment to drop what it has cached.
    const soon = (read, value) =>
      eventually(async () => expect(await read()).toEqual(value), cdn ? 30 : 0);
    const nameAt = (url) => async () => savedAs(await request(url));
    expect(await statuses()).toEqual([200, 200, 200]);

    await ada.call('DELETE', `/files/${file.id}`);
    await soon(statuses, [404, 404, 404]);
    expect((await ada.ok('POST', `/files/${file.id}/restore`)).url).toBe(file.url);
    await soon(statuses, [200, 200, 200]);

    for (const name of ['b.png', '語'.repeat(255), 'b.png']) {
      expect((await ada.patch(file, { name })).url).toBe(file.url);
      await soon(nameAt(file.url), name);
    }
    const hidden = await ada.patch(file, { visibility: 'private' });
    await soon(statuses, [404, 404, 401]);
    expect(savedAs(await request(hidden.url))).toBe('b.png');
    expect((await request(hidden.image.variants.thumb)).headers['content-type']).toBe('image/webp');
    expect((await objectsOf(stack, file)).filter((key) => key.startsWith('public/'))).toEqual([]);
    if (cdn)
      await eventually(() =>
        expect(stack.log('invalidations').split(`/public/${file.id}/*`).length).toBeGreaterThan(3),
      );

    await ada.call('DELETE', `/files/${file.id}?purge=true`);
    expect(await objectsOf(stack, file)).toEqual([]);
  });

  test('no query parameter overrides a header on the public path', async () => {
    const { url } = await stack.space().upload('a.txt', 'text', { visibility: 'public' });
    const { headers } = await request(
      `${url}?response-content-type=text/html&response-content-disposition=x&disposition=x`,
    );
    expect(headers).toMatchObject({
      'content-type': 'text/plain; charset=utf-8',
      'content-disposition': 'inline; filename=a.txt',
    });
  });

  test('an export is downloaded through its link', async () => {
    const ada = stack.space();
    await ada.upload('a.txt');
    const { id } = await ada.ok('POST', '/exports', { format: 'csv', columns: ['name'] });
    expect((await request((await ada.ok('GET', `/exports/${id}?wait=20`)).url)).text).toBe(
      '\ufeffname\r\na.txt\r\n',
    );
  });

  (cdn && !onRealServers ? test : test.skip)(
    'a public file too large to be copied is served on its public link all the same',
    async () => {
      const bytes = Buffer.concat([Buffer.alloc(100 * 2 ** 20), randomBytes(10)]);
      const file = await stack
        .space()
        .upload('large.bin', bytes, { visibility: 'public', mode: 'put' });
      expect((await request(file.url, { headers: { range: 'bytes=-10' } })).bytes).toEqual(
        bytes.subarray(-10),
      );
      await eventually(async () => expect(await objectsOf(stack, file)).toHaveLength(1));
    },
  );
});
