import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import { fixture, quadrants } from '../support/images.js';
import { put, request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';
import { load } from '../support/stored.js';
import { objectsOf } from '../support/stores.js';

const stack = useStack(
  {
    policies: {
      default: { visibility: ['private', 'public'], revisions: 1 },
      reviewed: { review: true },
    },
    trashDays: 36_500,
    quota: { files: 1000 },
  },
  { STOWAGE_GRACE_SECONDS: '3' },
);
const admin = () => stack.space({ scope: 'admin' });
const pathOf = (name) => `/spaces/${encodeURIComponent(name)}`;

async function everySpace() {
  const spaces = [];
  for (let cursor = ''; cursor !== null;) {
    const page = await admin().ok('GET', `/spaces?limit=2&cursor=${cursor}`);
    spaces.push(...page.items);
    cursor = page.next;
  }
  return spaces.sort((a, b) => a.name.localeCompare(b.name));
}

test("spaces are listed, the first release's too, and each may have a quota of its own", async () => {
  const clients = localClients(stack.layout);
  await load(
    JSON.parse(fixture('format-1-kinds.json')),
    clients,
    stack.layout.names.table,
    stack.layout.names.files,
  );
  for (const client of [clients.dynamodb, clients.s3]) client.destroy();
  const [odd, plain] = ['auth0|Año/7 %', 'plain'].map((space) => stack.space({ space }));
  for (const space of [odd, plain]) await space.upload('a.txt', 'four');
  await admin().ok('PATCH', pathOf(odd.claims.space), { quota: { bytes: 6 } });
  await admin().ok('PATCH', pathOf('empty'), { quota: {} });

  expect(await everySpace()).toEqual([
    { name: 'auth0|Año/7 %', files: 1, bytes: 4, quota: { bytes: 6 } },
    { name: 'empty', files: 0, bytes: 0 },
    { name: 'plain', files: 1, bytes: 4, quota: { files: 1000 } },
    { name: 'team', files: 7, bytes: expect.any(Number), quota: { files: 1000 } },
  ]);
  expect([
    (await odd.upload('b.txt', 'four')).error?.code,
    (await plain.upload('b.txt', 'four')).status,
  ]).toEqual(['quota_exceeded', 'ready']);
  await admin().ok('PATCH', pathOf(odd.claims.space), { quota: null });
  expect((await odd.upload('b.txt', 'four')).status).toBe('ready');
});

test('erasing leaves nothing in the table, the buckets or the CDN, with uploads in flight', async () => {
  const name = 'departed-user';
  const [ada, bo] = [
    stack.space({ space: name, sub: name, scope: 'read write delete admin' }),
    stack.space(),
  ];
  const others = await bo.upload('kept.txt');
  const png = await quadrants(1200, 600).png().toBuffer();
  const [open, closed] = [
    await ada.upload('a.png', png, { visibility: 'public', tags: ['t'] }),
    await ada.upload('b.png', png),
  ];
  await ada.upload('a.png', png, { onConflict: 'replace' });
  const seeded = await ada.seed(
    Array.from({ length: 60 }, (_, n) => ({ name: `${n}.txt`, folder: `f${n}`, tags: [`t${n}`] })),
  );
  await ada.ok('DELETE', `/files/${seeded[0].id}`);
  await ada.ok(
    'POST',
    '/files',
    { policy: 'reviewed', files: [{ name: 'held', data: 'YQ==' }] },
    { 'idempotency-key': 'k' },
  );
  await ada.upload('refused.txt', 'a', { sha256: '0'.repeat(64) });
  await ada.start('parts', 9e6, { mode: 'multipart' });
  await ada.finished('POST', '/jobs', { action: 'tag', tags: ['j'], q: '59' });
  await ada.ok('PATCH', pathOf(name), { quota: { bytes: 1e9 } });
  const exported = await ada.ok(
    'GET',
    `/exports/${(await ada.ok('POST', '/exports', { format: 'zip' })).id}?wait=20`,
  );
  const links = [
    (await ada.settled(open.id)).url,
    closed.url,
    closed.preview.variants.thumb,
    exported.url,
  ];
  for (const url of links) expect((await request(url)).status).toBe(200);
  const inFlight = await Promise.all(['early', 'late'].map((one) => ada.start(one, 4)));

  const job = await ada.ok('DELETE', pathOf(name));
  await put(inFlight[0].upload, 'text');
  expect([
    (await ada.ok('DELETE', pathOf(name))).id,
    (await ada.call('POST', '/uploads', { files: [{ name: 'a', size: 1 }] })).status,
  ]).toEqual([job.id, 409]);
  expect(await ada.finished('GET', `/jobs/${job.id}`)).toMatchObject({
    status: 'ready',
    progress: { done: 67 },
  });
  await put(inFlight[1].upload, 'text');

  const { dynamodb } = localClients(stack.layout);
  const { Items } = await dynamodb.send(new ScanCommand({ TableName: stack.layout.names.table }));
  dynamodb.destroy();
  const traces = [name, spaceKey(name), open.id];
  expect(
    Items.filter(
      (item) =>
        item.pk.S !== '#system' && traces.some((trace) => JSON.stringify(item).includes(trace)),
    ),
  ).toEqual([]);
  for (const id of traces)
    await eventually(async () => expect(await objectsOf(stack, { id })).toEqual([]));
  for (const url of links)
    await eventually(async () => expect([403, 404]).toContain((await request(url)).status));

  expect([
    (await bo.content(others)).text,
    (await everySpace()).some((space) => space.name === name),
  ]).toEqual(['text', false]);
  expect((await ada.upload('anew.txt')).status).toBe('ready');
});
