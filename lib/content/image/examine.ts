import sharp, { type Sharp } from 'sharp';
import { limits } from '../../contract/limits.js';
import { Flaw, type Examined, type Kind } from '../kind/kind.js';
import { openImage, type Encoding, type OpenImage } from './decode.js';
import { masterSides } from './masters.js';

const PLACEHOLDER_SIDE = 16;
const LOSSLESS = ['image/png', 'image/bmp', 'image/tiff', 'image/gif'];

const inside = (image: Sharp, side: number): Sharp =>
  image.resize(side, side, { fit: 'inside', withoutEnlargement: true });

async function decodeWhole(opened: OpenImage, type: string): Promise<Examined> {
  const { width, height, frames } = opened;
  const sides = masterSides(opened, type);
  const { data, info } = await inside(await opened.load(true), sides.at(-1) ?? 4 * PLACEHOLDER_SIDE)
    .toColourspace('srgb')
    .raw({ depth: 'uchar' })
    .toBuffer({ resolveWithObject: true });

  const raw = {
    width: info.width,
    height: info.pageHeight ?? info.height,
    channels: info.channels,
  };
  const firstFrame = (): Sharp =>
    sharp(data.subarray(0, raw.width * raw.height * raw.channels), { raw });
  const alpha = info.channels === 4 || info.channels === 2;
  const encode = (image: Sharp): Sharp =>
    alpha || LOSSLESS.includes(type)
      ? image.png({ compressionLevel: 3 })
      : image.jpeg({ quality: 90, optimiseCoding: false });
  const [tiny, ...masters] = await Promise.all([
    inside(firstFrame(), PLACEHOLDER_SIDE).webp({ quality: 35, alphaQuality: 20 }).toBuffer(),
    ...sides.map(
      async (side) => [String(side), await encode(inside(firstFrame(), side)).toBuffer()] as const,
    ),
  ]);
  const placeholder = `data:image/webp;base64,${tiny.toString('base64')}`;
  const flags = {
    alpha: alpha || undefined,
    animated: frames > 1 || undefined,
    masters: sides.length > 0 ? sides : undefined,
  };
  return { facts: { image: { width, height, placeholder, ...flags } }, derived: new Map(masters) };
}

/** Decodes an image from end to end, once its header has passed the limits. */
export async function examineImage(
  bytes: Buffer,
  encoding: Encoding,
  checkPicture: Parameters<Kind['examine']>[1],
): Promise<Examined> {
  try {
    const opened = await openImage(bytes, encoding);
    const { width, height, frames } = opened;
    if (width * height * frames > limits.pixels) {
      const template = `{name} is {width} × {height} pixels${frames > 1 ? ` in ${frames} frames` : ''}; the limit is {max}.`;
      throw new Flaw('image_dimensions', template, { width, height, max: '120 megapixels' });
    }
    await checkPicture({ width, height, frames });
    return await decodeWhole(opened, encoding.type);
  } catch (error) {
    const reason = (error instanceof Error ? error.message : String(error))
      .split('\n')[0]
      ?.slice(0, 200);
    // A missing decoder is our fault. That goes by the error's code, since its message may quote the file.
    if (error instanceof Flaw || (error as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND')
      throw error;
    throw new Flaw('corrupt_image', '{name} is cut off or cannot be decoded ({reason}).', {
      reason,
    });
  }
}
