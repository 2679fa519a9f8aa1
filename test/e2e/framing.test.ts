import { expect, test } from '@jest/globals';
import sharp from 'sharp';
import { animation, coloursOf, quadrants, sizeOf, UPRIGHT } from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack({
  policies: {
    default: {
      visibility: ['private', 'public'],
      variants: { square: { w: 50, h: 50, fit: 'cover' } },
      widths: [640, 320, 1280, 2560],
    },
  },
});

const [LEFT, RIGHT] = [
  ['red', 'red', 'blue', 'blue'],
  ['green', 'green', 'yellow', 'yellow'],
];
const wide = await quadrants(1200, 400).png().toBuffer();
const coloursAt = async (url) => coloursOf((await request(url)).bytes);

test('a crop keeps the focus in view, and a link from before its change still works', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.png', wide, { focus: { x: 0.1, y: 0.5 }, visibility: 'public' });
  const moved = await ada.patch(file, { focus: { x: 1, y: 0 } });
  const cleared = await ada.patch(file, { focus: null });
  expect([file.focus, moved.focus, cleared.focus]).toEqual([
    { x: 0.1, y: 0.5 },
    { x: 1, y: 0 },
    undefined,
  ]);
  expect(
    await Promise.all(
      [file, moved, cleared].map(({ preview }) => coloursAt(preview.variants.square)),
    ),
  ).toEqual([LEFT, RIGHT, UPRIGHT]);
  expect(moved.preview.variants.thumb).toBe(file.preview.variants.thumb);
  expect((await ada.ok('GET', `/files/${file.id}/history`)).items[1].changes).toContainEqual({
    field: 'focus.x',
    from: 0.1,
    to: 1,
  });
  expect(
    (await ada.call('PATCH', `/files/${file.id}`, { focus: { x: 50, y: 50 } })).body.param,
  ).toBe('focus.x');
});

test('the focus is of the upright picture, and `gravity=center` ignores it', async () => {
  const ada = stack.space();
  const turned = await sharp(await quadrants(600, 200).rotate(270).png().toBuffer())
    .withMetadata({ orientation: 6 })
    .jpeg()
    .toBuffer();
  const file = await ada.upload('a.jpg', turned, { focus: { x: 0.9, y: 0.5 } });
  expect(await coloursAt(file.preview.variants.square)).toEqual(RIGHT);
  expect(
    await coloursOf((await ada.content(file, '?w=50&h=50&fit=cover&gravity=center')).bytes),
  ).toEqual(UPRIGHT);
});

test('`gravity=attention` finds what stands out', async () => {
  const ada = stack.space();
  const aside = quadrants(100, 100).extend({ left: 500, background: '#808080' });
  const file = await ada.upload('a.png', await aside.png().toBuffer());
  const spread = async (query) =>
    (await sharp((await ada.content(file, `?w=50&h=50&fit=cover${query}`)).bytes).stats())
      .channels[0].stdev;
  expect([(await spread('')) < 5, (await spread('&gravity=attention')) > 50]).toEqual([true, true]);
});

test('an animation is cropped frame by frame', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.gif', await animation('gif'), { focus: { x: 0, y: 0 } });
  const plain = await ada.upload('b.gif', await animation('gif'));
  for (const one of [file, plain]) {
    const { bytes } = await ada.content(one, '?w=20&h=20&fit=cover&format=webp&gravity=attention');
    expect(await sharp(bytes).metadata()).toMatchObject({ width: 20, height: 20, pages: 3 });
  }
});

test('`enlarge` gives the box even to a small picture', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.png', await quadrants(40, 20).png().toBuffer());
  const sizes = {
    'w=200': [200, 100],
    'w=200&h=200&fit=cover': [200, 200],
    'format=png': [40, 20],
  };
  for (const [query, size] of Object.entries(sizes))
    expect(await sizeOf((await ada.content(file, `?${query}&enlarge=true`)).bytes)).toEqual(size);
  expect(await sizeOf((await ada.content(file, '?w=200&enlarge=false')).bytes)).toEqual([40, 20]);
});

test.each(['private', 'public'])(
  'each link of a %s srcset has the width that it says',
  async (visibility) => {
    const file = await stack.space().upload('a.png', wide, { visibility });
    const entries = file.preview.srcset.split(', ').map((entry) => entry.split(' '));
    expect(entries.map(([, width]) => width)).toEqual(['320w', '640w', '1200w']);
    for (const [url, width] of entries) {
      expect(`${(await sizeOf((await request(url)).bytes))[0]}w`).toBe(width);
      expect(url.includes('?')).toBe(visibility === 'private');
    }
  },
);
