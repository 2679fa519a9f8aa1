import { describe, expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { getExport } from '../../lib/features/exports/lifecycle.js';
import { check } from '../../lib/features/upkeep/check.js';
import { multipartOf } from '../../lib/features/upload-modes/multipart.js';
import { validate } from '../../lib/features/uploads/validate.js';
import { findRecord } from '../../lib/platform/catalog/files.js';
import { put, read } from '../../lib/platform/storage/bucket.js';
import { exportKey, incomingKey } from '../../lib/platform/storage/keys.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import { coloursOf, fixture, UPRIGHT } from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';
import { load } from '../support/stored.js';
import { useWorld } from './use-world.js';

const stored = JSON.parse(fixture('format-1.json'));
const { writtenAt, ids, files } = stored;
const space = spaceKey('team');

describe('the files that format 1 stored', () => {
  const stack = useStack({
    policies: { default: { visibility: ['private', 'public'] } },
    trashDays: 36_500,
  });

  test('are listed as they were, served on the same links, and can be changed', async () => {
    const clients = localClients(stack.layout);
    await load(stored, clients, stack.layout.names.table, stack.layout.names.files);
    for (const client of [clients.dynamodb, clients.s3]) client.destroy();

    const ada = stack.space({ space: 'team' });
    const listed = (await ada.list({ sort: 'name' })).items;
    const withPaths = JSON.parse(JSON.stringify(listed), (_, value) =>
      String(value).startsWith('http') ? new URL(value).pathname : value,
    );
    expect(withPaths).toMatchObject(files);

    const [note, photo] = listed;
    expect((await request(note.url)).text).toBe('a note');
    for (const reply of [
      await request(photo.url),
      await request(photo.image.variants.thumb),
      await ada.content(photo, '?w=100'),
    ])
      expect(await coloursOf(reply.bytes)).toEqual(UPRIGHT);
    expect(await ada.names({ filter: "tags has 'beach'", q: 'cadiz' })).toEqual([photo.name]);
    expect((await ada.ok('GET', '/folders?parent=trips')).items).toEqual([
      { name: '2026', path: 'trips/2026' },
    ]);

    const [trashed] = (await ada.list({ view: 'trash' })).items;
    expect((await request((await ada.ok('POST', `/files/${trashed.id}/restore`)).url)).text).toBe(
      'in the trash',
    );
    await ada.patch(note, { tags: [] });
    expect((await ada.ok('GET', `/files/${note.id}/history`)).items).toHaveLength(3);
    expect(await ada.ok('GET', '/facets')).toMatchObject({ files: 3, tags: [{ value: 'beach' }] });
  });
});

// Uploads and exports expire, so these are opened with the clock set back.
describe('the work that format 1 left under way', () => {
  const world = useWorld();

  test('passes the check, and can be finished', async () => {
    const { table, storage } = world.services;
    world.skip(writtenAt - Date.now());
    await load(stored, world.clients, world.tableName, storage.files.name);
    expect(await check(world.services, { repair: false })).toEqual({ files: 6, findings: [] });

    const job = await getExport(world.as.files, { space }, ids.export);
    expect(job).toMatchObject({ status: 'ready', attempts: 1 });
    expect(String(await read(storage.files, exportKey(job, job.objectName)))).toContain('note.txt');
    const parted = await findRecord(table, space, ids.parted);
    expect(multipartOf(world.services, parted).uploadId).toMatch(/^\w+/);

    const form = { space, id: ids.form, arrivedAt: 0 };
    await put(storage.incoming, incomingKey(form), Buffer.from('of any size'));
    await validate(world.as.validate, form);
    expect(await findRecord(table, space, ids.form)).toMatchObject({ view: 'ready', size: 11 });
  });
});
