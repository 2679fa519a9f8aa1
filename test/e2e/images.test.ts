import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import sharp from 'sharp';
import {
  animation,
  bmp,
  coloursOf,
  fixture,
  pngClaiming,
  quadrants,
  quadrantsSvg,
  sizeOf,
  UPRIGHT,
} from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack({
  policies: {
    photos: {
      accept: ['image/*'],
      visibility: ['private', 'public'],
      variants: { card: { w: 60, h: 40, fit: 'cover', format: 'jpeg' } },
    },
    sized: { image: { minWidth: 64, maxHeight: 100 } },
  },
});

async function store(content, options = {}) {
  const ada = stack.space();
  const file = await ada.upload('picture', await content, { policy: 'photos', ...options });
  const rendition = async (query, headers) => (await ada.content(file, `?${query}`, headers)).bytes;
  return { ada, file, rendition };
}

const pixelOf = async (bytes) => [
  ...(await sharp(bytes).ensureAlpha().raw().toBuffer()).subarray(0, 4),
];
const timesRendered = ({ id }) =>
  stack
    .log('functions')
    .split('\n')
    .filter((line) => line.includes('"rendered"') && line.includes(id)).length;

/** How a camera would store the upright picture under each EXIF orientation. */
const STORED = {
  1: [0],
  2: [0, 'flop'],
  3: [180],
  4: [0, 'flip'],
  5: [90, 'flop'],
  6: [270],
  7: [270, 'flop'],
  8: [90],
};

test.each(
  Object.keys(STORED).flatMap((orientation) => [
    [orientation, 128],
    [orientation, 2400],
  ]),
)('orientation %s at %i pixels comes out upright, without EXIF', async (orientation, width) => {
  const [angle, mirror] = STORED[orientation];
  const turned = sharp(
    await quadrants(width, width / 2)
      .rotate(angle)
      .png()
      .toBuffer(),
  );
  const exif = { IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '36/1 32/1 0/1' } };
  const original = await (mirror ? turned[mirror]() : turned)
    .withMetadata({ orientation: Number(orientation) })
    .withExifMerge(exif)
    .jpeg()
    .toBuffer();
  const { file, rendition } = await store(original);
  expect(file.image).toMatchObject({ width, height: width / 2 });
  const output = await rendition('w=100&format=jpeg');
  expect([
    await sizeOf(output),
    await coloursOf(output),
    (await sharp(output).metadata()).exif,
  ]).toEqual([[100, 50], UPRIGHT, undefined]);
  expect(await coloursOf(Buffer.from(file.image.placeholder.split(',')[1], 'base64'))).toEqual(
    UPRIGHT,
  );
  expect((await request(file.url)).bytes.equals(original)).toBe(true);
});

test.each([
  ['progressive JPEG', () => quadrants().jpeg({ progressive: true }).toBuffer()],
  ['CMYK JPEG', () => quadrants().withIccProfile('cmyk').jpeg().toBuffer()],
  [
    '16-bit PNG with alpha',
    () => quadrants().ensureAlpha().toColourspace('rgb16').png().toBuffer(),
  ],
  ...['gif', 'webp', 'avif', 'tiff'].map((format) => [
    format,
    () => quadrants().toFormat(format).toBuffer(),
  ]),
  ['BMP', () => bmp(quadrants())],
  ['HEIC', () => fixture('quadrants.heic')],
  ['SVG', () => quadrantsSvg()],
  [
    'JPEG with stray bytes',
    async () =>
      Buffer.from(
        (await quadrants().jpeg().toBuffer())
          .toString('latin1')
          .replace('\xff\xda', 'junk\xff\xda') + 'trailer',
        'latin1',
      ),
  ],
  [
    'JPEG with broken EXIF',
    async () =>
      Buffer.concat([
        Buffer.from('\xff\xd8\xff\xe1\0\x12Exif\0\0II*\0\xff\xff\xff\x7f\0\0', 'latin1'),
        (await quadrants().jpeg().toBuffer()).subarray(2),
      ]),
  ],
])('%s gets a thumbnail in sRGB', async (_, make) => {
  const { file } = await store(make());
  expect(file.image).toMatchObject({ width: 128, height: 64 });
  const { bytes, headers } = await request(file.image.variants.thumb);
  expect([
    headers['content-type'],
    await coloursOf(bytes),
    (await sharp(bytes).metadata()).space,
  ]).toEqual(['image/webp', UPRIGHT, 'srgb']);
});

test.each([1, 2])('a large greyscale picture with %i channels is rendered', async (channels) => {
  const grey = sharp(Buffer.alloc(2100 * 10 * channels, 200), {
    raw: { width: 2100, height: 10, channels },
  }).toColourspace('b-w');
  const { rendition } = await store(grey.png().toBuffer());
  expect(Math.abs((await pixelOf(await rendition('w=420&format=png')))[0] - 200)).toBeLessThan(5);
});

test("a phone's Display P3 is converted to sRGB", async () => {
  const [red, green] = await pixelOf(
    await (await store(fixture('display-p3.heic'))).rendition('format=png'),
  );
  expect(Math.abs(red - 0xe0) + Math.abs(green - 0x28)).toBeLessThan(10);
});

test.each(['gif', 'webp'])(
  'an animated %s stays so in WebP, and is its first frame in JPEG',
  async (format) => {
    const { file, rendition } = await store(animation(format));
    expect(file.image).toMatchObject({ width: 60, height: 40 });
    expect(
      await sharp(await rendition('w=30', { accept: 'image/avif,image/webp' })).metadata(),
    ).toMatchObject({ format: 'webp', pages: 3, width: 30, height: 20 });
    expect(
      await sharp(await rendition('w=30&h=30&fit=contain&format=webp')).metadata(),
    ).toMatchObject({ pages: 3, width: 30, height: 30 });
    expect(await coloursOf(await rendition('format=jpeg'))).toEqual(Array(4).fill('red'));
  },
);

test('fit, format and quality', async () => {
  const { ada, file, rendition } = await store(quadrants(400, 200).png().toBuffer());
  const sizes = {
    'h=50': [100, 50],
    'w=100&h=100': [100, 50],
    'w=4000': [400, 200],
    'w=100&h=100&fit=cover': [100, 100],
    'w=900&h=900&fit=cover': [200, 200],
    'w=100&h=100&fit=contain': [100, 100],
    'variant=card': [60, 40],
  };
  for (const [query, size] of Object.entries(sizes))
    expect([query, await sizeOf(await rendition(query))]).toEqual([query, size]);
  for (const [accept, format] of [
    ['image/avif,image/webp', 'heif'],
    ['image/avif;q=0,image/webp', 'webp'],
    ['*/*', 'jpeg'],
  ]) {
    expect((await sharp(await rendition('w=50&format=auto', { accept })).metadata()).format).toBe(
      format,
    );
  }
  expect((await rendition('format=jpeg&quality=10')).length).toBeLessThan(
    (await rendition('format=jpeg&quality=95')).length,
  );
  const { url } = await ada.ok('POST', `/files/${file.id}/links`, {
    image: { w: 20, format: 'webp' },
    disposition: 'attachment',
  });
  expect((await request(url)).headers['content-disposition']).toBe(
    'attachment; filename=picture.webp',
  );
  expect((await ada.content(file, '?w=4097')).body.param).toBe('w');
  expect((await ada.content(await ada.upload('a.txt'), '?w=10')).body.code).toBe('not_an_image');
});

test('transparency becomes white in a JPEG, and is kept elsewhere', async () => {
  const { rendition } = await store(
    sharp({ create: { width: 20, height: 20, channels: 4, background: '#0000' } })
      .png()
      .toBuffer(),
  );
  expect(await pixelOf(await rendition('format=jpeg'))).toEqual([255, 255, 255, 255]);
  expect((await pixelOf(await rendition('w=10')))[3]).toBe(0);
});

test('an SVG loads nothing from outside itself', async () => {
  const red = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
    .png()
    .toBuffer();
  const path = join(stack.env.STOWAGE_DATA, 'red.png');
  writeFileSync(path, red);
  let requests = 0;
  const server = createServer((_, response) => response.end((requests++, red))).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  const images = [`file://${path}`, path, `http://127.0.0.1:${server.address().port}/a.png`].map(
    (href) => `<image href="${href}" width="8" height="8"/>`,
  );
  const { rendition } = await store(
    `<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8">${images.join('')}</svg>`,
  );
  expect([await pixelOf(await rendition('format=jpeg')), requests]).toEqual([
    [255, 255, 255, 255],
    0,
  ]);
  server.close();
});

describe('refusals', () => {
  const noise = () =>
    sharp(randomBytes(200 * 200 * 3), { raw: { width: 200, height: 200, channels: 3 } });
  const makers = {
    bmp: () => bmp(noise()),
    heic: () => fixture('quadrants.heic'),
    svg: () => Buffer.from(quadrantsSvg()),
  };

  test.each(['jpeg', 'png', 'webp', 'gif', 'avif', 'tiff', 'bmp', 'heic', 'svg'])(
    'a cut-off %s is corrupt, or a plain file where anything goes',
    async (format) => {
      const whole = await (makers[format]?.() ?? noise().toFormat(format).toBuffer());
      const cut = whole.subarray(0, Math.floor(whole.length * 0.8));
      expect((await store(cut)).file.error?.code).toBe('corrupt_image');
      const { file } = await store(cut, { policy: 'default' });
      expect([file.status, file.image]).toEqual(['ready', undefined]);
    },
  );

  test('a header that claims more pixels than the file can hold is refused', async () => {
    expect((await store(pngClaiming(50_000, 50_000))).file.error).toEqual({
      code: 'image_dimensions',
      detail: expect.stringContaining('claims 50000 × 50000 pixels'),
    });
    expect((await store(pngClaiming(50_000, 50_000), { policy: 'default' })).file.status).toBe(
      'ready',
    );
    const huge = await bmp(quadrants());
    huge.fill(Buffer.of(0, 0, 1, 0), 18, 26);
    expect((await store(huge)).file.error.code).toBe('image_dimensions');
  });

  test("a policy's dimensions are of the upright picture", async () => {
    expect((await store(quadrants().jpeg().toBuffer(), { policy: 'sized' })).file.status).toBe(
      'ready',
    );
    const { file } = await store(quadrants().withMetadata({ orientation: 6 }).jpeg().toBuffer(), {
      policy: 'sized',
    });
    expect(file.error).toEqual({
      code: 'image_dimensions',
      detail: expect.stringContaining('at most 100 high'),
    });
  });
});

describe('delivery', () => {
  test.each(['private', 'public'])(
    'twenty first requests for a %s variant make it once, and later ones run no function',
    async (visibility) => {
      const { file } = await store(quadrants(1500, 1000).jpeg().toBuffer(), { visibility });
      const replies = await Promise.all(
        Array.from({ length: 20 }, () => request(file.image.variants.card)),
      );
      expect(
        new Set(
          replies.map(
            ({ status, headers }) => `${status} ${headers['content-type']} ${headers.etag}`,
          ),
        ),
      ).toEqual(new Set([`200 image/jpeg ${replies[0].headers.etag}`]));
      expect(timesRendered(file)).toBe(1);
      // `render` only ever redirects.
      expect((await request(file.image.variants.card, { redirect: 'manual' })).status).toBe(200);
    },
  );

  test('a rendition above 6 MB is served', async () => {
    const { rendition } = await store(
      sharp(randomBytes(1800 * 1800 * 3), { raw: { width: 1800, height: 1800, channels: 3 } })
        .jpeg()
        .toBuffer(),
    );
    const bytes = await rendition('format=png');
    expect(bytes.length).toBeGreaterThan(6.5e6);
    expect(await sizeOf(bytes)).toEqual([1800, 1800]);
  });

  test('nobody without a token renders a size of their own', async () => {
    const [{ file: open }, { file: closed }] = [
      await store(quadrants().png().toBuffer(), { visibility: 'public' }),
      await store(quadrants().png().toBuffer()),
    ];
    const status = async (query) =>
      (await request(`${stack.url}/v1/files/${open.id}/content?${query}`)).status;
    expect([
      await status('variant=card'),
      await status('w=60&h=40&fit=cover&format=jpeg'),
      await status('w=61'),
    ]).toEqual([200, 200, 401]);
    for (const { image } of [open, closed])
      expect((await request(image.variants.card.replace('60x40', '61x40'))).status).toBe(404);
    expect((await request(closed.image.variants.card.split('?')[0])).status).toBe(403);
    expect([timesRendered(open), timesRendered(closed)]).toEqual([1, 0]);
  });
});
