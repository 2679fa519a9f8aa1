import { expect, test } from '@jest/globals';
import pMap from 'p-map';
import { quadrants } from '../support/images.js';
import { request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';

const stack = useStack({ policies: { default: { visibility: ['public', 'private'] } } });
const PNG = await quadrants().png().toBuffer();

const renders = () => stack.log('functions').split('"route":"$default"').length - 1;
const statusesOf = (urls) =>
  pMap(urls, async (url) => (await request(url)).status, { concurrency: 8 });

test('the CDN answers a second request from its cache, for any signature of the file', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.txt', 'text', { visibility: 'private' });
  const { url } = await ada.ok('POST', `/files/${file.id}/links`, { expiresIn: 60 });
  const answers = [await request(file.url), await request(url)];
  expect(answers.map(({ text, headers }) => [text, headers['x-cache']])).toEqual([
    ['text', 'Miss from cloudfront'],
    ['text', 'Hit from cloudfront'],
  ]);
  expect((await request(url.split('?')[0])).status).toBe(403);
});

test('a browser may keep a private file, but neither a redirect nor an error', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.png', PNG, { visibility: 'private' });
  const { location } = (await ada.call('GET', `/files/${file.id}/content?w=50`)).headers;
  const redirect = await request(location, { redirect: 'manual' });
  expect(redirect).toMatchObject({ status: 302, headers: { 'cache-control': 'no-store' } });
  expect(redirect.headers.location).not.toBe(location);

  const made = await request(redirect.headers.location);
  const again = await request(location, { headers: { 'if-none-match': made.headers.etag } });
  for (const [{ status, headers }, expected] of [
    [made, 200],
    [again, 304],
  ])
    expect([status, headers['cache-control']]).toEqual([expected, 'private, max-age=300']);

  await ada.call('DELETE', `/files/${file.id}`);
  for (const url of [file.image.variants.thumb, file.url.split('?')[0]]) {
    const { status, headers } = await request(url);
    expect(status).toBeGreaterThanOrEqual(400);
    expect(headers['cache-control'] ?? '').not.toMatch(/max-age=[1-9]/);
  }
});

test('a miss on the public path is remembered for a moment, and not by browsers', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.txt');
  await ada.call('DELETE', `/files/${file.id}`);
  for (const url of [file.url, `${stack.layout.urls.cdn}/public/nothing`]) {
    const before = renders();
    for (let n = 0; n < 20; n++) {
      expect(await request(`${url}?${n}`)).toMatchObject({
        status: 404,
        headers: { 'cache-control': expect.stringContaining('max-age=0') },
      });
    }
    // An invalidation, or the end of the moment, may fall among the twenty.
    expect(renders() - before).toBeLessThanOrEqual(3);
  }
  await ada.ok('POST', `/files/${file.id}/restore`);
  await eventually(async () => expect((await request(file.url)).status).toBe(200), 20);
});

test('withdrawing many public files leaves none served, with few invalidations and no fault', async () => {
  const ada = stack.space();
  const [kept, ...files] = await ada.seed(Array(201).fill({ name: 'a.txt' }));
  const urls = files.map(({ url }) => url);
  expect(new Set(await statusesOf(urls))).toEqual(new Set([200]));

  const invalidations = () => stack.log('invalidations').split('\n').length;
  const before = invalidations();
  const ids = files.map(({ id }) => id);
  await ada.batch('trash', ids.slice(0, 100));
  await ada.batch('purge', ids.slice(100));
  await eventually(async () => expect(new Set(await statusesOf(urls))).toEqual(new Set([404])), 90);

  expect(invalidations() - before).toBeLessThan(files.length / 2);
  expect(stack.log('functions')).not.toContain('"level":"error"');
  expect((await request(kept.url)).text).toBe('text');
});

test('an invalidation that the first release left in a queue is carried out', async () => {
  const file = await stack.space().upload('a.txt');
  const prefix = `public/${file.id}/`;
  await stack.enqueue('Notices', { kind: 'invalidation', prefix, reference: `${file.id}-3-2` });
  await eventually(() => expect(stack.log('invalidations')).toContain(`/${prefix}*`));
});
