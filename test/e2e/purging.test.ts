import { expect, test } from '@jest/globals';
import { put, request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const stack = useStack({ policies: { default: { visibility: ['public', 'private'] } } });

const purge = (space, { id }) => space.ok('DELETE', `/files/${id}?purge=true`);
const exportOf = async (space, body) =>
  space.ok('GET', `/exports/${(await space.ok('POST', '/exports', body)).id}?wait=20`);

test('a purge ends the exports that may hold the file, and no others', async () => {
  const ada = stack.space();
  const [other] = await ada.seed([{ name: 'other.txt' }]);
  const earlier = await exportOf(ada, { format: 'zip' });
  const file = await ada.upload('secret.txt', 'secret');
  const holding = [
    await exportOf(ada, { format: 'zip' }),
    await exportOf(ada, { format: 'csv', ids: [file.id] }),
  ];
  const others = [
    earlier,
    await exportOf(ada, { format: 'zip', ids: [other.id] }),
    await exportOf(ada, { format: 'csv', view: 'rejected' }),
  ];
  await ada.ok('DELETE', `/files/${file.id}`);
  holding.push(await exportOf(ada, { format: 'zip', view: 'trash' }));
  others.push(await exportOf(ada, { format: 'zip' }));
  for (const { url } of holding) expect((await request(url)).text).toContain('secret');

  await purge(ada, file);
  for (const job of holding) {
    const state = await ada.ok('GET', `/exports/${job.id}`);
    expect([state.status, state.error?.code, state.url]).toEqual([
      'failed',
      'file_purged',
      undefined,
    ]);
    expect(await objectsOf(stack, job)).toEqual([]);
    await eventually(async () => expect((await request(job.url)).status).toBe(403), 30);
  }
  for (const { id } of others)
    expect((await request((await ada.ok('GET', `/exports/${id}`)).url)).status).toBe(200);
});

test('repeating an Idempotency-Key does not bring back a purged file', async () => {
  const ada = stack.space();
  const inline = () =>
    ada.ok(
      'POST',
      '/files',
      { files: [{ name: 'a.txt', data: 'dGV4dA==' }] },
      { 'idempotency-key': 'a' },
    );
  const presigned = () =>
    ada.ok('POST', '/uploads', { files: [{ name: 'a.txt', size: 4 }] }, { 'idempotency-key': 'b' });
  for (const send of [inline, presigned]) {
    const [{ file, upload }] = (await send()).uploads;
    if (upload) await put(upload, 'text');
    await purge(ada, await ada.settled(file.id));
    expect((await send()).uploads).toEqual([
      { error: { code: 'upload_expired', detail: expect.stringContaining('removed') } },
    ]);
    expect((await ada.call('GET', `/files/${file.id}`)).status).toBe(404);
  }
});

test.each([
  { visibility: 'private' },
  { tags: ['t'] },
  { meta: { a: 1 } },
  { type: 'text/csv' },
  { sha256: '0'.repeat(64) },
])('an inline upload that differs by %j is another request', async (difference) => {
  const ada = stack.space();
  const send = (more) =>
    ada.call(
      'POST',
      '/files',
      { files: [{ name: 'a', data: 'dGV4dA==', ...more }] },
      { 'idempotency-key': 'k' },
    );
  const { id } = (await send()).body.uploads[0].file;
  expect((await send(difference)).body.code).toBe('idempotency_key_reused');
  expect((await send()).body.uploads[0].file.id).toBe(id);
});
