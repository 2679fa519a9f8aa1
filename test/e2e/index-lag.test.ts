import { describe, expect, test } from '@jest/globals';
import { request } from '../support/space.js';
import { eventually, onRealServers, useStack } from '../support/stack.js';

const QUERIES = [
  {},
  { sort: 'name' },
  { sort: '-size' },
  { sort: 'updatedAt' },
  { filter: "type = 'text/plain'" },
  { filter: "folder = 'f'" },
  { filter: "tags has 't'" },
  { q: 'txt' },
];
const inFolder = (...names) => names.map((name) => ({ name, folder: 'f', tags: ['t'] }));

// DynamoDB Local cannot be made to lag.
(onRealServers ? describe.skip : describe)('while the indexes lag', () => {
  const stack = useStack({ trashDays: 0.00005 }, { STOWAGE_GRACE_SECONDS: '1' });

  test('a new file is ready and downloads by its id, and is listed once they catch up', async () => {
    const ada = stack.space();
    await stack.withStaleIndexes(async () => {
      expect((await ada.content(await ada.upload('a.txt', 'new'))).text).toBe('new');
      expect(await ada.names({ sort: 'name' })).toEqual([]);
    });
    expect(await ada.names({ sort: 'name' })).toEqual(['a.txt']);
  });

  test('no listing, path or export shows a file that is gone, or an old version of one', async () => {
    const ada = stack.space();
    const [trashed, purged, renamed] = await ada.seed(inFolder('a.txt', 'b.txt', 'c.txt', 'd.txt'));
    await stack.withStaleIndexes(async () => {
      await ada.ok('DELETE', `/files/${trashed.id}`);
      await ada.ok('DELETE', `/files/${purged.id}?purge=true`);
      await ada.patch(renamed, { name: 'z.txt' });

      for (const query of QUERIES) {
        const names = (await ada.names(query)).filter((name) => name !== 'z.txt');
        expect([query, names]).toEqual([query, ['d.txt']]);
      }
      for (const name of ['a.txt', 'b.txt', 'c.txt'])
        expect((await ada.call('GET', `/paths/f/${name}`)).status).toBe(404);
      const { id } = await ada.ok('POST', '/exports', { format: 'csv', columns: ['name'] });
      const { text } = await request((await ada.ok('GET', `/exports/${id}?wait=20`)).url);
      expect(text.match(/\w\.txt/g).sort()).toEqual(['d.txt', 'z.txt']);
    });
    expect(await ada.names({ sort: 'name' })).toEqual(['d.txt', 'z.txt']);
  });

  test('the sweeper does not purge a file that was restored', async () => {
    const ada = stack.space();
    const [restored, left] = await ada.seed(inFolder('a.txt', 'b.txt'));
    for (const { id } of [restored, left]) await ada.ok('DELETE', `/files/${id}`);
    await stack.withStaleIndexes(async () => {
      await ada.ok('POST', `/files/${restored.id}/restore`);
      await eventually(async () =>
        expect((await ada.call('GET', `/files/${left.id}`)).status).toBe(404),
      );
      expect((await ada.content(restored)).text).toBe('text');
    });
  });
});
