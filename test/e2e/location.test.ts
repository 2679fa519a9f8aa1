import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import readExif from 'exif-reader';
import sharp from 'sharp';
import { localClients } from '../../infra/local/clients.js';
import { list, read } from '../../lib/platform/storage/bucket.js';
import { starting } from '../support/documents.js';
import { coloursOf, fixture, quadrants, UPRIGHT, withChunk } from '../support/images.js';
import { located, segment, showsPosition, withSegments, XMP } from '../support/photos.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ policies: { photos: { location: 'strip', visibility: ['public'] } } });

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const pixelsOf = (bytes) => sharp(bytes).autoOrient().raw().toBuffer();
const jpeg = await quadrants().jpeg().toBuffer();

async function served(original, name = 'photo') {
  const file = await stack
    .space()
    .upload(name, original, { policy: 'photos', sha256: sha256(original) });
  expect(file.error).toBeUndefined();
  const { bytes } = await request(file.url);
  expect([file.sha256, file.size]).toEqual([sha256(bytes), bytes.length]);
  return { file, bytes };
}

test.each(['jpeg', 'png', 'webp', 'avif'])(
  'a %s loses its position, and keeps its pixels and its camera',
  async (format) => {
    const original = await located(format);
    expect(readExif((await sharp(original).metadata()).exif).GPSInfo.GPSLatitude[0]).toBe(36);
    const { file, bytes } = await served(original);
    const { exif, xmp } = await sharp(bytes).metadata();
    expect([showsPosition(bytes), readExif(exif).GPSInfo]).toEqual([false, {}]);
    // A PNG's compressed XMP cannot be changed in place, so all of it goes.
    if (format === 'png') expect(xmp).toBeUndefined();
    else expect(String(xmp)).toMatch(/1\.1\/" +dc:source="kept"> +<\/rdf:Description>/);
    expect((await pixelsOf(bytes)).equals(await pixelsOf(original))).toBe(true);
    expect(file.image).toMatchObject({ camera: 'Apple iPhone 17', takenAt: '2026-05-01T12:30:00' });
  },
);

test.each(['gps.heic', 'gps.tif'])(
  '%s loses its position, and keeps its time with the offset',
  async (name) => {
    expect(showsPosition(fixture(name))).toBe(true);
    const { file, bytes } = await served(fixture(name));
    expect(showsPosition(bytes)).toBe(false);
    expect(file.image).toMatchObject({
      camera: 'Canon EOS R5',
      takenAt: '2026-05-01T12:30:00+02:00',
    });
    expect(await coloursOf((await request(file.image.variants.thumb)).bytes)).toEqual(UPRIGHT);
  },
);

test('no stored object has the position, and a policy that keeps it serves the very bytes', async () => {
  const original = fixture('gps.jpg');
  const { file, bytes } = await served(original);
  expect((await pixelsOf(bytes)).equals(await pixelsOf(original))).toBe(true);
  const { storage, s3 } = localClients(stack.layout);
  const keys = (await list(storage.files)).objects
    .map(({ key }) => key)
    .filter((key) => key.includes(file.id));
  expect(keys).toHaveLength(2);
  for (const key of keys)
    expect(readExif((await sharp(await read(storage.files, key)).metadata()).exif).GPSInfo).toEqual(
      {},
    );
  s3.destroy();
  expect((await stack.space().upload('a.jpg', original)).sha256).toBe(sha256(original));
});

test("ImageMagick's copies in a PNG go too", async () => {
  const { bytes, file } = await served(fixture('gps.png'));
  expect(file.image.camera).toBe('Canon EOS R5');
  expect([
    /Raw profile|GPS/.test(String(fixture('gps.png'))),
    /Raw profile|GPS/.test(String(bytes)),
  ]).toEqual([true, false]);
  expect((await pixelsOf(bytes)).equals(await pixelsOf(fixture('gps.png')))).toBe(true);

  const chunk = Buffer.concat([Buffer.from('XML:com.adobe.xmp\0\x01\0\0\0'), deflateSync(XMP)]);
  const compressed = withChunk(await quadrants().png().toBuffer(), 'iTXt', chunk);
  expect((await sharp((await served(compressed)).bytes).metadata()).xmp).toBeUndefined();
});

const extension = (place, text) =>
  segment(
    0xe1,
    `http://ns.adobe.com/xmp/extension/\0${'A'.repeat(32)}\0\0\0\0\0\0\0${place}`,
    text,
  );
const film = (box) =>
  Buffer.concat([
    jpeg,
    Buffer.from(`\0\0\0\x60moov\0\0\0\x08mvhd${box}`.padEnd(96, '\0'), 'latin1'),
  ]);
const cut = XMP.indexOf('Latitude');

test.each([
  ['a second picture after the first', async () => Buffer.concat([jpeg, await located('jpeg')])],
  [
    'XMP in two segments',
    () => withSegments(jpeg, extension('\x01', XMP.slice(cut)), extension('\0', XMP.slice(0, cut))),
  ],
  [
    "Photoshop's resources",
    () => withSegments(jpeg, segment(0xed, 'Photoshop 3.0\x008BIM\x04\x24\0\0\0\0\x10\0', XMP)),
  ],
  ["a motion photo's film", () => film('\xa9xyz\0\x10\x15\xc7+31.626-017.316/')],
  ["an iPhone's film", () => film('data\0\0\0\x01\0\0\0\0+31.6260-017.3160+004.000/')],
  ["a film's location box", () => film('\0\0\0\x0eloci31.626')],
  [
    "a TIFF's preview",
    async () => Buffer.concat([await quadrants().tiff().toBuffer(), await located('jpeg')]),
  ],
])('a position in %s goes too', async (_, make) => {
  const original = await make();
  expect([showsPosition(original), showsPosition((await served(original)).bytes)]).toEqual([
    true,
    false,
  ]);
});

test('what has no position is stored as it came', async () => {
  for (const original of [
    jpeg,
    fixture('canon.cr2'),
    fixture('icon.svg'),
    fixture('200-frames.gif'),
    fixture('portrait.mp4'),
  ])
    expect((await served(original)).bytes.equals(original)).toBe(true);
});

test.each([
  ['a.pef', () => fixture('gps.tif'), 'only in JPEG'],
  [
    'b.jpg',
    () => Buffer.concat([jpeg, Buffer.alloc(99_000, '\xff\xe1\xff\xffExif\0\0', 'latin1')]),
    'damaged',
  ],
  ['a.psd', () => starting(`8BPS\0\x01${XMP}`), 'only in JPEG'],
  [
    'a.svg',
    async () =>
      `<svg xmlns="http://www.w3.org/2000/svg"><image href="data:image/jpeg;base64,${(await located('jpeg')).toString('base64')}"/></svg>`,
    'only in JPEG',
  ],
  [
    'a.jpg',
    () => withSegments(jpeg, segment(0xe1, 'http://ns.adobe.com/xap/1.0/\0<e:GPSLatitude>36')),
    'XMP is damaged',
  ],
])('%s, whose position has to stay, is refused with the reason', async (name, make, reason) => {
  const { error } = await stack.space().upload(name, await make(), { policy: 'photos' });
  expect(error).toEqual({
    code: 'location_not_removable',
    detail: expect.stringContaining(reason),
  });
});
