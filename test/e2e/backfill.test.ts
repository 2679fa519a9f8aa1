import { expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { coloursOf, fixture, UPRIGHT } from '../support/images.js';
import { indexOf } from '../support/search-index.js';
import { request } from '../support/space.js';
import { stowage, useStack } from '../support/stack.js';
import { load } from '../support/stored.js';

const stack = useStack({
  policies: { default: { visibility: ['private', 'public'] } },
  trashDays: 36_500,
});

async function run(...args) {
  const { code, stdout, stderr } = await stowage([...args, '--json'], { env: stack.env });
  expect([code, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

test("the first release's files gain facts, previews and text, and nothing else about them changes", async () => {
  const clients = localClients(stack.layout);
  const { table, files } = stack.layout.names;
  await load(JSON.parse(fixture('format-1-kinds.json')), clients, table, files);
  for (const client of [clients.dynamodb, clients.s3]) client.destroy();
  const ada = stack.space({ space: 'team' });
  const byName = async () =>
    Object.fromEntries((await ada.list()).items.map((file) => [file.name, file]));
  const before = await byName();
  expect([before['japanese.pdf'].preview, before['gps.heic'].image.camera]).toEqual([
    undefined,
    undefined,
  ]);

  // Nothing has been done to this space since the upgrade.
  expect(await ada.names({ text: 'japanese' })).toEqual(['japanese.pdf']);
  const index = indexOf(stack, ada);
  await index.caughtUp();
  expect(await ada.names({ text: '本語' })).toEqual([]);

  expect(await run('backfill', '--type', 'video/')).toEqual({ files: 1, unfinished: [] });
  expect((await run('backfill')).files).toBe(6);
  expect((await run('backfill')).files).toBe(0);
  expect((await run('backfill', '--again', '--type', 'application/pdf')).files).toBe(1);

  const after = await byName();
  expect(after).toMatchObject({
    'japanese.pdf': { document: { pages: 1 }, preview: { width: 1200 } },
    'portrait.mp4': { media: { duration: 2, height: 240 } },
    'gps.heic': { image: { camera: 'Canon EOS R5' } },
  });
  for (const name of ['cover.mp3', 'os2.bmp'])
    expect(await coloursOf((await request(after[name].preview.variants.thumb)).bytes)).toEqual(
      UPRIGHT,
    );
  expect((await ada.call('GET', `/files/${after['japanese.pdf'].id}/text`)).text).toBe('日本語あ');
  await index.caughtUp().finally(index.close);
  expect(await ada.names({ text: '本語' })).toEqual(['japanese.pdf']);
  const [trashed] = (await ada.list({ view: 'trash' })).items;
  expect(trashed.text).toEqual({ truncated: false });

  for (const { id, name, version, updatedAt, sha256, type } of Object.values(before)) {
    expect(after[name]).toMatchObject({ version, updatedAt, sha256, type });
    expect((await ada.ok('GET', `/files/${id}/history`)).items).toHaveLength(1);
  }
  expect([stack.log('events'), (await run('check')).findings]).toEqual(['', []]);
});
