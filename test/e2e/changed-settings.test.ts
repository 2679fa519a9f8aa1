import { describe, expect, test } from '@jest/globals';
import { parse } from 'content-disposition';
import { quadrants } from '../support/images.js';
import { put, request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const policies = { default: { visibility: ['public', 'private'] } };
const PNG = await quadrants().png().toBuffer();

describe('after a policy is made private-only', () => {
  const stack = useStack({ policies });

  test('a restored file, and one that was pending, are private', async () => {
    const ada = stack.space();
    const trashed = await ada.upload('a.txt');
    await ada.ok('DELETE', `/files/${trashed.id}`);
    const pending = await ada.start('b.txt', 4);
    await stack.restartWith({});

    await put(pending.upload, 'text');
    for (const file of [
      await ada.ok('POST', `/files/${trashed.id}/restore`),
      await ada.settled(pending.file.id),
    ]) {
      expect([file.visibility, (await request(file.url)).text]).toEqual(['private', 'text']);
      expect((await request(`${stack.url}/v1/files/${file.id}/content`)).status).toBe(401);
      expect((await objectsOf(stack, file)).filter((key) => key.startsWith('public/'))).toEqual([]);
    }
    expect((await request(trashed.url)).status).toBe(404);
  });
});

describe('with cdn: false, and then with the CDN', () => {
  const stack = useStack({ policies, cdn: false });
  const savedAs = async (url) =>
    parse((await request(url)).headers['content-disposition']).parameters.filename;

  async function expectRenamedThumbnail(name) {
    const ada = stack.space();
    const file = await ada.upload(`${name}.png`, PNG);
    await savedAs(file.image.variants.thumb);
    const { image } = await ada.patch(file, { name: `${name}2.png` });
    await eventually(
      async () => expect(await savedAs(image.variants.thumb)).toMatch(/2\.webp$/),
      15,
    );
  }

  test("a renamed image's thumbnail has the new name", () => expectRenamedThumbnail('a'));

  test('the links that were handed out keep working, and are still checked', async () => {
    const ada = stack.space();
    const [open, closed] = [
      await ada.upload('a.png', PNG),
      await ada.upload('b.png', PNG, { visibility: 'private' }),
    ];
    const { url } = await ada.ok('POST', `/files/${closed.id}/links`, {
      expiresIn: 604_800,
      name: 'c.png',
    });
    const links = [open.url, open.image.variants.thumb, closed.image.variants.thumb, url];
    await request(open.image.variants.thumb);
    await stack.restartWith({ policies });

    expect(await Promise.all(links.map(savedAs))).toEqual(['a.png', 'a.webp', 'b.webp', 'c.png']);
    expect((await request(url.split('?')[0])).status).toBe(403);
    await ada.ok('DELETE', `/files/${open.id}`);
    expect((await request(open.url)).status).toBe(404);
  });

  test('so has that of a file whose name is too long for a public copy', () =>
    expectRenamedThumbnail('語'.repeat(200)));
});
