import { expect, test } from '@jest/globals';
import { put } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ quota: { files: 20, bytes: '1KB' } });

/** All pass the early check first, so that only validation can hold the quota. */
async function race(ada, size) {
  const started = await Promise.all(Array.from({ length: 50 }, () => ada.start('a.txt', size)));
  await Promise.all(started.map(({ upload }) => put(upload, 'x'.repeat(size))));
  const files = await Promise.all(started.map(({ file }) => ada.settled(file.id)));
  expect(new Set(files.map(({ status, error }) => error?.code ?? status))).toEqual(
    new Set(['ready', 'quota_exceeded']),
  );
  return files.filter(({ status }) => status === 'ready');
}

test('fifty uploads at once fill the quota of files exactly, and only a purge frees it', async () => {
  const ada = stack.space();
  const kept = await race(ada, 1);
  expect(kept).toHaveLength(20);
  await ada.call('DELETE', `/files/${kept[0].id}`);
  expect((await ada.start('b.txt', 1)).error).toEqual({
    code: 'quota_exceeded',
    detail: expect.stringContaining('20 files'),
  });
  await ada.call('DELETE', `/files/${kept[0].id}?purge=true`);
  expect((await ada.upload('b.txt')).status).toBe('ready');
});

test('and the quota of bytes', async () => {
  const ada = stack.space();
  expect(await race(ada, 90)).toHaveLength(11);
  expect((await ada.ok('GET', '/facets')).bytes).toBe(990);
});
