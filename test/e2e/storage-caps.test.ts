import { describe, expect, test } from '@jest/globals';
import { quadrants } from '../support/images.js';
import { put, request } from '../support/space.js';
import { stowage, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

describe('under a quota of 1 MB', () => {
  const stack = useStack({ quota: { bytes: '1MB' } });

  test('pending uploads are bounded, also when they start at once, and free their room as they end', async () => {
    const ada = stack.space();
    const start = (mode) => ada.start('a.bin', 900_000, { mode });
    const results = await Promise.all(
      Array.from({ length: 30 }, (_, n) => start(n % 2 ? 'multipart' : 'put')),
    );
    const started = results.filter(({ file }) => file);
    expect(started).toHaveLength(3);
    expect(results.find(({ error }) => error).error).toEqual({
      code: 'quota_exceeded',
      detail: expect.stringContaining('pending uploads'),
    });

    await ada.ok('DELETE', `/uploads/${started[0].file.id}`);
    const { file, upload } = await start('put');
    expect((await start('put')).error.code).toBe('quota_exceeded');
    await put(upload, Buffer.alloc(900_000));
    expect((await ada.settled(file.id)).status).toBe('ready');
    await ada.ok('DELETE', `/files/${file.id}?purge=true`);
    expect((await start('put')).file.status).toBe('pending');
    expect(await stowage(['check'], { env: stack.env })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(' 0 problems found'),
    });
  });

  test('a form without a size is signed for no more than the quota has room for', async () => {
    const ada = stack.space();
    await ada.upload('a.bin', Buffer.alloc(400_000));
    const { upload } = await ada.start('b.bin', undefined, { mode: 'form' });
    const { conditions } = JSON.parse(Buffer.from(upload.fields.Policy, 'base64').toString());
    expect(conditions).toContainEqual(['content-length-range', 1, 600_000]);
  });

  test('nor is a part of a stream', async () => {
    const ada = stack.space();
    const { file } = await ada.start('a.bin', undefined, { mode: 'multipart' });
    const sign = (body) =>
      ada.call('POST', `/uploads/${file.id}/parts`, { partNumbers: [1], ...body });
    expect((await sign()).body.code).toBe('quota_exceeded');
    await put((await sign({ size: 4 })).body.parts[0], 'text');
    expect((await ada.call('POST', `/uploads/${file.id}/complete`)).body.param).toBe('size');
    await ada.ok('POST', `/uploads/${file.id}/complete?size=4`);
    expect(await ada.settled(file.id)).toMatchObject({ status: 'ready', size: 4 });
    expect(await stowage(['check'], { env: stack.env })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(' 0 problems found'),
    });
  });
});

describe('without one', () => {
  const stack = useStack();

  test('a file keeps a hundred renditions beside its variants, and the oldest make room', async () => {
    const ada = stack.space();
    const file = await ada.upload('a.png', await quadrants().png().toBuffer());
    await request(file.image.variants.thumb);
    for (let w = 1; w <= 110; w++)
      expect((await ada.content(file, `?w=${w}&format=png`)).status).toBe(200);
    const keys = await objectsOf(stack, file);
    expect(
      ['.png', '.webp'].map((ending) => keys.filter((key) => key.endsWith(ending)).length),
    ).toEqual([100, 1]);
    expect(keys.join()).toContain('/110x0-');
  });
});
