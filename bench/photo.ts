import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { createRandom } from './dataset.js';

const [WIDTH, HEIGHT] = [4032, 3024];

/**
 * A 12-megapixel JPEG: `BENCH_PHOTO` if that names one, or else a "dead leaves" picture with grain.
 * Overlapping discs whose sizes follow a power law have a photograph's edges and spectrum.
 */
export async function photo(): Promise<Buffer> {
  if (process.env.BENCH_PHOTO) return readFileSync(process.env.BENCH_PHOTO);
  const random = createRandom(7);
  const leaves = Array.from({ length: 40_000 }, () => {
    const light = 30 + random() * 190;
    const fill = [0, 1, 2].map(() => Math.round(light + (random() - 0.5) * 60)).join();
    return `<circle cx="${random() * WIDTH}" cy="${random() * HEIGHT}" r="${Math.min(900, 9 / Math.sqrt(random()))}" fill="rgb(${fill})"/>`;
  });
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}"><rect width="100%" height="100%" fill="#789"/>${leaves.join('')}</svg>`;
  const pixels = await sharp(Buffer.from(svg)).removeAlpha().blur(1).raw().toBuffer();
  const grainy = Uint8ClampedArray.from(pixels, (value) => value + (random() - 0.5) * 10);
  return sharp(grainy, { raw: { width: WIDTH, height: HEIGHT, channels: 3 } })
    .jpeg({ quality: 90 })
    .toBuffer();
}

/** Undefined where `heif-enc` is not installed. No npm package encodes HEVC. */
export function asHeic(jpeg: Buffer, folder: string): Buffer | undefined {
  const [input, output] = [join(folder, 'photo.jpg'), join(folder, 'photo.heic')];
  writeFileSync(input, jpeg);
  return spawnSync('heif-enc', ['-p', 'preset=veryfast', '-o', output, input]).status === 0
    ? readFileSync(output)
    : undefined;
}

/** In decibels, against the original's pixels scaled down without any lossy step. */
export async function psnr(
  output: Buffer,
  original: () => ReturnType<typeof sharp>,
): Promise<number> {
  const { data, info } = await sharp(output)
    .removeAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  const ideal = await original()
    .resize(info.width, info.height, { fit: 'fill', fastShrinkOnLoad: false })
    .removeAlpha()
    .raw()
    .toBuffer();
  const error =
    data.reduce((sum, value, at) => sum + (value - (ideal[at] ?? 0)) ** 2, 0) / data.length;
  return 10 * Math.log10(255 ** 2 / error);
}
