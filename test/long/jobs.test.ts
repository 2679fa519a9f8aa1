import { expect, test } from '@jest/globals';
import { createClient, filter } from '../../client/index.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack({}, { STOWAGE_GRACE_SECONDS: '3' });

const many = (count, labels) =>
  Array.from({ length: count }, (_, n) => ({ name: `${n}.txt`, ...labels(n) }));
const everyFile = async (ada, query) =>
  (await ada.pages({ limit: 200, sort: 'createdAt', ...query })).flatMap(({ items }) => items);

test('a job reaches every match once, though it takes them out of its own filter', async () => {
  const ada = stack.space();
  await ada.seed(many(130, (n) => ({ tags: n % 10 === 0 ? [] : ['todo'] })));
  const stowage = createClient({ url: stack.url, token: await ada.token });
  const states = [];
  const job = await stowage.job(
    { action: 'untag', tags: ['todo'], filter: filter`tags has ${'todo'}` },
    { onProgress: (state) => states.push(state) },
  );
  expect([states[0].progress, job.status, job.progress, job.failures]).toEqual([
    { done: 0, failed: 0, total: 117 },
    'ready',
    { done: 117, failed: 0, total: 117 },
    [],
  ]);
  expect((await everyFile(ada)).map(({ version, tags }) => [version, tags])).toEqual(
    many(130, () => ({})).map((_, n) => [n % 10 === 0 ? 2 : 3, []]),
  );

  const counts = [];
  for (const request of [
    { action: 'trash', q: '12' },
    { action: 'restore', q: '120' },
    { action: 'purge', view: 'trash' },
  ])
    counts.push((await stowage.job(request)).progress.done);
  expect([counts, (await ada.ok('GET', '/facets')).files]).toEqual([[12, 1, 11], 119]);
});

test.each([
  ['a', 'x/y', ['x/y', 'x/y/b', 'x/y/b/b', 'ab']],
  ['/a/b/', 'a', ['a', 'a', 'a/b', 'ab']],
  ['a', 'a/b', ['a/b', 'a/b/b', 'a/b/b/b', 'ab']],
  ['a', '', ['', 'b', 'b/b', 'ab']],
])('moving %s to %j moves each file below it once', async (from, to, folders) => {
  const ada = stack.space();
  await ada.seed(['a', 'a/b', 'a/b/b', 'ab'].map((folder) => ({ name: 'a', folder })));
  await ada.finished('POST', '/folders/move', { from, to });
  expect((await everyFile(ada)).map(({ folder }) => folder)).toEqual(folders);
});

test('a move goes on after the stack is killed, and repeats nothing', async () => {
  const ada = stack.space();
  await ada.seed(many(160, () => ({ folder: 'a' })));
  const { id } = await ada.ok('POST', '/folders/move', { from: 'a', to: 'a/b' });
  while ((await ada.list({ filter: "folder = 'a/b'" })).items.length === 0);
  await stack.stop();
  await stack.start();
  expect((await ada.finished('GET', `/jobs/${id}`)).progress.done).toBe(160);
  expect(
    new Set((await everyFile(ada)).map(({ folder, version }) => `${folder} ${version}`)),
  ).toEqual(new Set(['a/b 3']));
});

test('a file that cannot be changed is reported, and stops no other', async () => {
  const ada = stack.space();
  const [full] = await ada.seed([
    { name: 'full', tags: Array.from({ length: 20 }, (_, n) => `t${n}`) },
    { name: 'free' },
  ]);
  const job = await ada.finished('POST', '/jobs', { action: 'tag', tags: ['more'] });
  expect(job).toMatchObject({
    status: 'ready',
    progress: { done: 2, failed: 1 },
    failures: [{ id: full.id, error: { code: 'invalid_meta' } }],
  });
});

test.each([
  ['/jobs', { action: 'move' }, 'folder'],
  ['/jobs', { action: 'purge', filter: 'size >' }, 'filter'],
  ['/folders/move', { from: '/', to: 'a' }, 'from'],
  ['/folders/move', { from: 'a', to: '../b' }, 'folder'],
])('%s with %j is refused at once', async (path, body, param) => {
  expect((await stack.space().call('POST', path, body)).body.param).toBe(param);
});

test('an export that is removed is gone', async () => {
  const ada = stack.space();
  const { id } = await ada.ok('POST', '/exports', { format: 'csv' });
  const { url } = await ada.ok('GET', `/exports/${id}?wait=20`);
  await ada.ok('DELETE', `/exports/${id}`);
  expect((await ada.call('GET', `/exports/${id}`)).status).toBe(404);
  // The CDN may not list the bucket, so S3 answers it 403 for a missing key.
  expect((await request(url)).status).toBe(403);
});
