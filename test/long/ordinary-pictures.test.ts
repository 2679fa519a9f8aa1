import { describe, expect, test } from '@jest/globals';
import { randomBytes } from 'node:crypto';
import sharp from 'sharp';
import {
  bmp,
  coloursOf,
  fixture,
  middlesOf,
  pngClaiming,
  quadrants,
  quadrantsSvg,
  sizeOf,
  UPRIGHT,
  withChunk,
} from '../support/images.js';
import { request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';

const stack = useStack({
  policies: { photos: { accept: ['image/*'] }, sized: { image: { maxWidth: 10_000 } } },
});

async function store(content, policy = 'photos') {
  const ada = stack.space();
  let file = await ada.upload('picture', await content, { policy });
  if (file.status === 'pending')
    await eventually(
      async () => expect((file = await ada.settled(file.id)).status).not.toBe('pending'),
      120,
    );
  return { file, rendition: async (query) => (await ada.content(file, `?${query}`)).bytes };
}

/** The quadrants of the fixtures that were not drawn by `quadrants`. */
const MUTED = [
  [200, 50, 50],
  [50, 180, 80],
  [50, 80, 200],
  [230, 210, 60],
];
const distance = (found, wanted) =>
  Math.max(...wanted.flat().map((value, at) => Math.abs(value - found.flat()[at])));
const svg = (attributes, content) =>
  `<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>${content}</svg>`;

describe('what browsers show', () => {
  test.each([
    'screen-1080p-4s.gif',
    'animated.avif',
    'animated.png',
    'no-eoi.jpg',
    'huge-viewbox.svg',
    'os2.bmp',
    'os2-palette.bmp',
    'p3-nclx.avif',
  ])('%s has the right thumbnail', async (name) => {
    const { file } = await store(fixture(name));
    expect(file.error).toBeUndefined();
    const { bytes } = await request(file.image.variants.thumb);
    expect(distance(await middlesOf(bytes), MUTED)).toBeLessThanOrEqual(8);
  });

  test('a JPEG that lacks pixels is refused, with or without padding', async () => {
    for (const padding of [0, 4000]) {
      const { file } = await store(Buffer.concat([fixture('half.jpg'), Buffer.alloc(padding)]));
      expect(file.error.code).toBe('corrupt_image');
    }
  });

  test('a progressive JPEG may lack its end marker, but not a scan', async () => {
    const jpeg = await quadrants().jpeg({ progressive: true }).toBuffer();
    expect((await store(jpeg.subarray(0, -2))).file.status).toBe('ready');
    const lastTable = jpeg.lastIndexOf(Buffer.of(0xff, 0xc4));
    expect((await store(jpeg.subarray(0, lastTable))).file.error.code).toBe('corrupt_image');
  });

  test("a panorama's crop has the original's detail", async () => {
    const stripes = sharp(Buffer.alloc(16_000, Buffer.of(0, 0, 255, 255)), {
      raw: { width: 16_000, height: 1, channels: 1 },
    });
    const { rendition } = await store(
      stripes.resize(16_000, 4000, { fit: 'fill', kernel: 'nearest' }).jpeg().toBuffer(),
    );
    const { channels } = await sharp(
      await rendition('w=2000&h=4000&fit=cover&format=jpeg'),
    ).stats();
    expect(channels[0].stdev).toBeGreaterThan(100);
  });

  test('an animated AVIF that is cut off is refused', async () => {
    expect((await store(fixture('animated.avif').subarray(0, -20))).file.error.code).toBe(
      'corrupt_image',
    );
  });

  test.each([
    [
      'JPEG',
      () =>
        quadrants().resize(16_320, 12_240, { fit: 'fill', kernel: 'nearest' }).jpeg().toBuffer(),
    ],
    ['HEIC', () => fixture('200-megapixels.heic')],
  ])('a 200-megapixel %s has a thumbnail, and the largest rendition', async (_, make) => {
    const { file, rendition } = await store(make());
    expect(file.image).toMatchObject({ width: 16_320, height: 12_240 });
    expect(await coloursOf((await request(file.image.variants.thumb)).bytes)).toEqual(UPRIGHT);
    expect(await sizeOf(await rendition('w=4096&format=jpeg'))).toEqual([4096, 3072]);
  });
});

describe('more than is decoded', () => {
  test('a long animation is a still', async () => {
    // A GIF's frames may be far smaller than its screen, whose size is at byte 6.
    const gif = Buffer.from(fixture('200-frames.gif'));
    gif.fill(Buffer.of(0xd0, 0x07), 6, 10);
    const { file } = await store(gif);
    const thumb = await sharp((await request(file.image.variants.thumb)).bytes).metadata();
    expect([file.image.width, thumb.pages]).toEqual([2000, undefined]);
  });

  test("a huge scan is stored without a picture, and still held to the policy's sizes", async () => {
    const scan = pngClaiming(20_000, 20_000, true);
    const { file } = await store(scan);
    expect([file.status, file.type, file.image]).toEqual(['ready', 'image/png', undefined]);
    expect((await store(scan, 'sized')).file.error.detail).toContain('at most 10000 wide');
  });

  test('a huge header before other bytes is refused', async () => {
    const header = (await bmp(quadrants())).fill(Buffer.of(0x68, 0x42, 0, 0), 18, 26);
    for (const start of [header, pngClaiming(17_000, 17_000).subarray(0, -12)])
      expect((await store(Buffer.concat([start, Buffer.alloc(99_000, 7)]))).file.error?.code).toBe(
        'image_dimensions',
      );
  });

  test('a TIFF in a compression that libvips lacks is stored without a picture', async () => {
    const tiff = await quadrants().tiff({ compression: 'none' }).toBuffer();
    const LZMA = 34_925;
    tiff.writeUInt16LE(LZMA, tiff.lastIndexOf(Buffer.from('0301030001000000', 'hex')) + 8);
    const { file } = await store(tiff);
    expect([file.error, file.image]).toEqual([undefined, undefined]);
  });
});

describe('colour', () => {
  test('HDR is tone-mapped as in Chromium', async () => {
    const [red] = await middlesOf(
      await (await store(fixture('hdr-pq.avif'))).rendition('format=png'),
    );
    expect(distance([red], [[147, 34, 34]])).toBeLessThanOrEqual(8);
  });

  test("a HEIC's and a PNG's Display P3 is converted without a profile", async () => {
    const unconverted = await sharp(fixture('p3-nclx.avif')).resize(1500).png().toBuffer();
    for (const original of [
      fixture('p3-nclx.heic'),
      withChunk(unconverted, 'cICP', Buffer.of(12, 13, 0, 1)),
    ]) {
      const { rendition } = await store(original);
      for (const query of ['w=100&format=png', 'format=png'])
        expect(distance(await middlesOf(await rendition(query)), MUTED)).toBeLessThanOrEqual(8);
    }
  });
});

describe('a drawing', () => {
  test('is drawn sharply at the size that is asked for', async () => {
    const { rendition } = await store(fixture('icon.svg'));
    const sizes = { 'w=512': [512, 512], 'w=90&h=60&fit=cover': [90, 60], 'format=png': [24, 24] };
    for (const [query, size] of Object.entries(sizes))
      expect(await sizeOf(await rendition(query))).toEqual(size);
    const pixels = await sharp(await rendition('w=512&format=png'))
      .raw()
      .toBuffer();
    expect([pixels[4 * 254], pixels[4 * 257]]).toEqual([200, 50]);
  });

  test.each([0.02, 1, 40_000, 3e7])('of %d units has its shape and colours', async (units) => {
    const inner = quadrantsSvg('100%', '100%');
    const { rendition } = await store(svg(`viewBox="0 0 ${2 * units} ${units}"`, inner));
    const output = await rendition('w=200&format=png');
    expect([await sizeOf(output), await coloursOf(output)]).toEqual([[200, 100], UPRIGHT]);
  });

  test('that is narrow covers a large box, and one that is tiny tells its own size', async () => {
    const { rendition } = await store(quadrantsSvg(1000, 20));
    const output = await rendition('w=1000&h=1000&fit=cover&format=png');
    expect([await sizeOf(output), await coloursOf(output)]).toEqual([[1000, 1000], UPRIGHT]);
    expect((await store(quadrantsSvg(2, 2))).file.image).toMatchObject({ width: 2, height: 2 });
  });

  test('may be 11 MB around a photo', async () => {
    const noise = sharp(randomBytes(1700 * 1700 * 3), {
      raw: { width: 1700, height: 1700, channels: 3 },
    });
    const href = `data:image/png;base64,${(await noise.png().toBuffer()).toString('base64')}`;
    const { file, rendition } = await store(
      svg('width="99" height="99"', `<image width="99" height="99" href="${href}"/>`),
    );
    expect(file.size).toBeGreaterThan(11e6);
    expect(
      distance(await middlesOf(await rendition('w=8&format=jpeg')), Array(4).fill([128, 128, 128])),
    ).toBeLessThan(20);
  });

  /** How far right its ink reaches, at 100 pixels to the em. */
  async function reachOf(family, text) {
    const { rendition } = await store(
      svg(
        'width="900" height="140"',
        `<text y="100" font-size="100" font-family="${family}">${text}</text>`,
      ),
    );
    const { info } = await sharp(await rendition('format=jpeg'))
      .trim({ background: 'white', threshold: 99 })
      .toBuffer({ resolveWithObject: true });
    return info.width - info.trimOffsetLeft;
  }

  // Boxes would all have one width, and the machine's own fonts other widths.
  test.each([
    ['Arial', 'Floor plan', 439],
    ['Unheard Of', 'Floor plan', 439],
    ['Times New Roman', 'Floor plan', 407],
    ['monospace', 'Floor plan', 597],
    ['Arial', '平面図の例', 492],
    ['Arial', '평면도', 271],
  ])('has the letters of %s for %s', async (family, text, reach) => {
    expect(Math.abs((await reachOf(family, text)) - reach)).toBeLessThan(8);
  });

  test('with text has ink where its words are', async () => {
    const { rendition } = await store(fixture('text.svg'));
    const { info } = await sharp(await rendition('format=png'))
      .trim()
      .toBuffer({ resolveWithObject: true });
    // "Floor plan" is 4.45 em of Arial, and its "p" hangs below the line.
    expect(distance([info.width, info.height], [138, 30])).toBeLessThanOrEqual(3);
  });
});
