import { readFileSync } from 'node:fs';
import { crc32, deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { inPackage } from '../../infra/root.js';

export const fixture = (name) => readFileSync(inPackage('test/support/fixtures', name));

export const quadrantsSvg = (width = 128, height = 64) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 2 2" preserveAspectRatio="none">` +
  '<path d="M0 0h1v1H0z" fill="#f00"/><path d="M1 0h1v1H1z" fill="#0f0"/><path d="M0 1h1v1H0z" fill="#00f"/><path d="M1 1h1v1H1z" fill="#ff0"/></svg>';

/** Red and green above, blue and yellow below. */
export const quadrants = (width, height) =>
  sharp(Buffer.from(quadrantsSvg(width, height))).removeAlpha();
export const UPRIGHT = ['red', 'green', 'blue', 'yellow'];

/** Red, green and blue in the middle of each quadrant. */
export async function middlesOf(bytes) {
  const { data, info } = await sharp(bytes)
    .removeAlpha()
    .toColourspace('srgb')
    .raw()
    .toBuffer({ resolveWithObject: true });
  return [
    [1, 1],
    [3, 1],
    [1, 3],
    [3, 3],
  ].map(([x, y]) => {
    const at =
      (Math.floor((info.height * y) / 4) * info.width + Math.floor((info.width * x) / 4)) * 3;
    return [...data.subarray(at, at + 3)];
  });
}

/** The same by name. */
export async function coloursOf(bytes) {
  const names = ['black', 'blue', 'green', 'cyan', 'red', 'magenta', 'yellow', 'white'];
  return (await middlesOf(bytes)).map(
    (pixel) =>
      names[
        pixel.reduce((bits, value) => bits * 2 + Number(value > 0.8 * Math.max(100, ...pixel)), 0)
      ],
  );
}

export async function sizeOf(bytes) {
  const { width, height } = await sharp(bytes).metadata();
  return [width, height];
}

export async function bmp(image) {
  const { data, info } = await image.flip().raw().toBuffer({ resolveWithObject: true });
  for (let at = 0; at < data.length; at += 3) [data[at], data[at + 2]] = [data[at + 2], data[at]];
  const header = Buffer.alloc(54);
  header.write('BM');
  [
    [2, 54 + data.length],
    [10, 54],
    [14, 40],
    [18, info.width],
    [22, info.height],
    [26, 1 + (24 << 16)],
  ].forEach(([at, value]) => header.writeUInt32LE(value, at));
  return Buffer.concat([header, data]);
}

export async function animation(format) {
  const frames = await Promise.all(
    ['red', 'blue', 'lime'].map((background) =>
      sharp({ create: { width: 60, height: 40, channels: 3, background } })
        .png()
        .toBuffer(),
    ),
  );
  return sharp(frames, { join: { animated: true } })
    .toFormat(format)
    .toBuffer();
}

const word = (value) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');

function chunk(type, data) {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([word(data.length), body, word(crc32(body))]);
}

/** The PNG with one more chunk, straight after its header. */
export const withChunk = (png, type, data) =>
  Buffer.concat([png.subarray(0, 33), chunk(type, data), png.subarray(33)]);

/** A PNG whose header claims any size, in a hundred bytes. Where it `isWhole`, it has that many black pixels. */
export function pngClaiming(width, height, isWhole = false) {
  const header = Buffer.concat([word(width), word(height), Buffer.of(1, 0, 0, 0, 0)]);
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(Buffer.alloc(isWhole ? (Math.ceil(width / 8) + 1) * height : 1000))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}
