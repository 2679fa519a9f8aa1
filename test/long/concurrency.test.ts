import { describe, expect, test } from '@jest/globals';
import { createClient } from '../../client/index.js';
import { quadrants } from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

describe('on an account with a concurrency of 10', () => {
  const stack = useStack({ concurrency: { account: 10 } });

  test('a bulk upload leaves the API room to answer', async () => {
    const [ada, bo] = [stack.space(), stack.space()];
    const stowage = createClient({ url: stack.url, token: await ada.token });
    const files = Array.from({ length: 150 }, (_, n) => ({ name: `${n}.txt`, data: 'text' }));
    let results;
    const uploading = stowage.upload(files).then(
      (all) => (results = all),
      (error) => (results = [error]),
    );

    const statuses = new Set();
    while (!results) statuses.add((await bo.query()).status);
    await uploading;
    expect(statuses).toEqual(new Set([200]));
    expect(new Set(results.map(({ status }) => status))).toEqual(new Set(['ready']));
  });

  test('calls beyond it are refused, as on Lambda', async () => {
    const ada = stack.space();
    const { file } = await ada.start('a.txt', 4);
    const replies = await Promise.all(
      Array.from({ length: 15 }, () => ada.call('GET', `/files/${file.id}?wait=3`)),
    );
    expect(replies.filter(({ status }) => status === 503).length).toBeGreaterThanOrEqual(5);
  });
});

describe('with a cap on render', () => {
  const stack = useStack({ concurrency: { render: 2 } });

  test('a flood of misses is throttled, and renditions are made afterwards', async () => {
    const file = await stack.space().upload('a.png', await quadrants().png().toBuffer());
    const replies = await Promise.all(
      Array.from({ length: 40 }, (_, n) => request(`${stack.layout.urls.cdn}/public/${n}`)),
    );
    expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([404, 429]));
    expect((await request(file.image.variants.thumb)).status).toBe(200);
  });
});
