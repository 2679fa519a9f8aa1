import { describe, expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { LABEL_NAMES } from '../../lib/contract/labels.js';
import { partitions } from '../../lib/platform/catalog/keys.js';
import { allItems, createTable, partition } from '../../lib/platform/catalog/table.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import { put } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';

// What holds with or without `strict`, when a request is blank, out of place or out of date.

const stack = useStack({
  policies: {
    default: { visibility: ['private', 'public'], revisions: 3 },
    drafts: { expiresIn: 3600 },
  },
});

describe('a job', () => {
  test.each([
    [{ action: 'purge', folder: "tickets/5's" }, "folder under 'tickets/5''s'"],
    [{ action: 'trash', tags: ['old', 'big'] }, "tags has 'old' and tags has 'big'"],
    [{ action: 'tag', tags: ['a'], folder: 'x' }, "folder under 'x'"],
    [{ action: 'move', folder: 'x', tags: ['a'] }, "tags has 'a'"],
    [{ action: 'purge', folder: '' }, 'folder under'],
    [{ action: 'restore', tags: [] }, 'tags has'],
  ])('%j is refused, with the filter that was meant', async (job, meant) => {
    expect((await stack.space().call('POST', '/jobs', job)).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining(meant),
    });
  });

  test('without a query still takes every file, unless it says all: false', async () => {
    const ada = stack.space();
    await ada.upload('a.txt');
    expect((await ada.call('POST', '/jobs', { action: 'trash', all: false })).status).toBe(400);
    await ada.finished('POST', '/jobs', { action: 'trash' });
    expect(await ada.names({ view: 'trash' })).toEqual(['a.txt']);
  });
});

describe('a name with a question mark in a path', () => {
  const admin = () => stack.space({ scope: 'admin read write' });

  test.each(['?x', '?x=', '?&'])('%s after a space does not erase or limit it', async (end) => {
    const ada = admin();
    const path = `/spaces/${encodeURIComponent(ada.claims.space + end)}`;
    expect((await ada.call('DELETE', path)).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining('/v1/spaces?name='),
    });
    expect((await ada.call('PATCH', path, { quota: { files: 0 } })).status).toBe(400);
    expect((await ada.upload('a.txt')).status).toBe('ready');
  });

  test('at the end of a space does not erase the one without it', async () => {
    const ada = admin();
    const name = `${ada.claims.space}?`;
    await stack.space({ space: name }).upload('a.txt');
    expect((await ada.call('DELETE', `/spaces/${encodeURIComponent(name)}`)).status).toBe(400);
  });

  test('is safe in the query', async () => {
    const name = `${crypto.randomUUID()}?x/%41#`;
    const query = new URLSearchParams({ name });
    expect((await admin().ok('PATCH', `/spaces?${query}`, { quota: { files: 1 } })).name).toBe(
      name,
    );
  });

  test('a blank name erases nothing', async () => {
    expect((await admin().call('DELETE', '/spaces?name=')).body.detail).toBe('name is required.');
  });

  test('does not download the file whose name ends there', async () => {
    const ada = stack.space();
    await ada.upload('why');
    expect((await ada.call('GET', `/paths/${encodeURIComponent('why?not')}`)).status).toBe(400);
  });
});

describe('a copy', () => {
  const copy = (space, file, body = {}) => space.ok('POST', `/files/${file.id}/copy`, body);
  const lifeOf = (file) => (Date.parse(file.expiresAt) - Date.parse(file.createdAt)) / 1000;

  test('of a file whose expiry was cleared does not expire', async () => {
    const ada = stack.space();
    const file = await ada.upload('a.txt', 'text', { policy: 'drafts' });
    await ada.patch(file, { expiresAt: null });
    expect((await copy(ada, file)).expiresAt).toBeUndefined();
  });

  test("of an expiring file has the policy's expiry, or the one that it asks for", async () => {
    const ada = stack.space();
    const file = await ada.upload('a.txt', 'text', { policy: 'drafts' });
    expect(lifeOf(await copy(ada, file))).toBe(3600);
    expect(lifeOf(await copy(ada, file, { expiresIn: 600 }))).toBe(600);
    expect((await copy(ada, file, { expiresIn: null })).expiresAt).toBeUndefined();
  });
});

describe('a request from a stale page', () => {
  test("a batch's view leaves alone the files that have left it", async () => {
    const ada = stack.space();
    const [restored, trashed] = await ada.seed([{ name: 'restored' }, { name: 'trashed' }]);
    await ada.ok('DELETE', `/files/${trashed.id}`);
    const ids = [restored.id, trashed.id];
    const { results } = await ada.ok('POST', '/files/batch', {
      action: 'purge',
      view: 'trash',
      ids,
    });
    expect(results.map(({ error }) => error?.code)).toEqual(['wrong_state', undefined]);
    expect(await ada.names()).toEqual(['restored']);
  });

  test('ifRevision holds at the start, and when the upload settles', async () => {
    const ada = stack.space();
    const file = await ada.upload('a.txt', 'first');
    const late = await ada.start('a.txt', 4, { replaces: file.id, ifRevision: 1 });
    await ada.upload('a.txt', 'second', { replaces: file.id, ifRevision: 1 });
    const stale = await ada.start('a.txt', 4, { replaces: file.id, ifRevision: 1 });
    expect(stale.error.code).toBe('version_mismatch');
    await put(late.upload, 'late');
    expect((await ada.settled(late.file.id)).error.code).toBe('version_mismatch');
    expect((await ada.content(file)).text).toBe('second');
  });

  test('ifRevision without replaces is refused', async () => {
    const files = [{ name: 'a', size: 1, ifRevision: 1 }];
    const reply = await stack.space().call('POST', '/uploads', { onConflict: 'replace', files });
    expect(reply.body.param).toBe('files[0].ifRevision');
  });

  test('a double click with If-Match restores a revision once', async () => {
    const ada = stack.space();
    const { id } = await ada.upload('a.txt', 'first');
    const { version } = await ada.upload('a.txt', 'second', { replaces: id });
    const restore = () =>
      ada.call('POST', `/files/${id}/revisions/1/restore`, {}, { 'if-match': `"${version}"` });
    const replies = await Promise.all([restore(), restore()]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 412]);
    expect((await ada.settled(id)).revision).toBe(3);
  });
});

describe('a repeat under its Idempotency-Key succeeds although the source has gone', () => {
  const once = (space, path) => space.ok('POST', path, {}, { 'idempotency-key': 'once' });

  test('of a copy', async () => {
    const ada = stack.space();
    const { id } = await ada.upload('a.txt');
    const copy = await once(ada, `/files/${id}/copy`);
    await ada.ok('DELETE', `/files/${id}`);
    expect((await once(ada, `/files/${id}/copy`)).id).toBe(copy.id);
  });

  test('of a restored revision, which pushed its source out', async () => {
    const ada = stack.space();
    const { id } = await ada.upload('a.txt');
    for (const text of ['2', '3', '4']) await ada.upload('a.txt', text, { replaces: id });
    await once(ada, `/files/${id}/revisions/1/restore`);
    expect((await once(ada, `/files/${id}/revisions/1/restore`)).revision).toBe(5);
  });
});

describe('each label', () => {
  const SAMPLES = {
    folder: ['one', 'two'],
    tags: [['one'], ['two']],
    visibility: ['public', 'private'],
    meta: [{ n: 1 }, { n: 2 }],
    focus: [
      { x: 0, y: 0 },
      { x: 1, y: 1 },
    ],
    expiresAt: ['2090-01-01T00:00:00.000Z', '2091-01-01T00:00:00.000Z'],
  };

  test.each(LABEL_NAMES)(
    '%s is patched, has a history, and outlasts a replacement',
    async (label) => {
      const [first, second] = SAMPLES[label];
      const ada = stack.space();
      const file = await ada.upload('a.txt');
      await ada.patch(file, { [label]: first });
      const copy = await ada.ok('POST', `/files/${file.id}/copy`, {});
      // A copy has a life of its own.
      expect(copy[label]).toEqual(label === 'expiresAt' ? undefined : first);
      await ada.patch(file, { [label]: second });
      const [{ changes }] = (await ada.ok('GET', `/files/${file.id}/history`)).items;
      expect(changes[0].field).toMatch(new RegExp(`^${label}`));
      expect((await ada.upload('a.txt', 'new', { replaces: file.id }))[label]).toEqual(second);
    },
  );
});

test("a purged file's tags and folder leave the table", async () => {
  const ada = stack.space();
  const [gone] = await ada.seed([
    { name: 'a', folder: 'secret-folder', tags: ['secret-tag', 'shared'] },
    { name: 'b', tags: ['shared'] },
  ]);
  await ada.patch(gone, { tags: ['secret-later', 'shared'] });
  await ada.ok('DELETE', `/files/${gone.id}?purge=true`);

  const { dynamodb, s3 } = localClients(stack.layout);
  const table = createTable(stack.layout.names.table, dynamodb);
  const itemsIn = (name) =>
    allItems(table, partition(partitions[name](spaceKey(ada.claims.space))));
  await eventually(async () =>
    expect(JSON.stringify([await itemsIn('shards'), await itemsIn('counters')])).not.toContain(
      'secret',
    ),
  ).finally(() => [dynamodb, s3].forEach((client) => client.destroy()));
  expect((await ada.ok('GET', '/facets')).tags).toEqual([{ value: 'shared', count: 1 }]);
});
