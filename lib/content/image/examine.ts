import sharp, { type Sharp } from 'sharp';
import { limits } from '../../contract/limits.js';
import { Flaw, type Examined, type Kind } from '../kind/kind.js';
import { inside, type OpenImage } from './decoders/decoder.js';
import { openImage, type Encoding } from './decoders/open.js';
import { masterSides } from './masters.js';

const PLACEHOLDER_SIDE = 16;
const LOSSLESS = ['image/png', 'image/bmp', 'image/tiff', 'image/gif'];

/** No format packs pixels tighter than this: a blank PNG of one bit has 8,256 to the byte. */
const MOST_PIXELS_PER_BYTE = 10_000;
/** How the decoders say that a whole file uses a part of its format that they lack. */
const UNSUPPORTED =
  /compression support is not configured|(decoding|scheme \d+ \w+ decoding) is not implemented|Unsupported JPEG (process|data precision)|No decoding plugin|Support for this compression format|Unsupported (codec|BMP bit depth 2\b)/i;

async function decodeWhole(opened: OpenImage, type: string): Promise<Examined> {
  const { width, height, frames } = opened;
  const sides = masterSides(opened, type);
  const longest = sides.at(-1) ?? 4 * PLACEHOLDER_SIDE;
  const { data, info } = await inside(await opened.load(longest, frames > 1), longest)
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

function flawOf(error: unknown, type: string): unknown {
  // A missing decoder is our fault. That goes by the error's code, since its message may quote the file.
  if (error instanceof Flaw || (error as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND')
    return error;
  const message = error instanceof Error ? error.message : String(error);
  const reason = message.split('\n')[0]?.slice(0, 200);
  return type !== 'image/svg+xml' && UNSUPPORTED.test(message)
    ? new Flaw('not_decoded', 'its compression is not one that is decoded', {})
    : new Flaw('corrupt_image', '{name} is cut off or cannot be decoded ({reason}).', { reason });
}

/** Decodes an image from end to end, once its header has passed the limits. */
export async function examineImage(
  bytes: Buffer,
  encoding: Encoding,
  checkPicture: Parameters<Kind['examine']>[1],
): Promise<Examined> {
  try {
    const opened = await openImage(bytes, encoding);
    const { width, height, cost } = opened;
    const isTooLarge = cost > limits.pixels;
    if (isTooLarge && cost > bytes.length * MOST_PIXELS_PER_BYTE) {
      const template = '{name} claims {width} × {height} pixels, which its bytes cannot hold.';
      throw new Flaw('image_dimensions', template, { width, height });
    }
    // Of an animation that is too long, the first frame is the picture.
    const frames = cost * opened.frames > limits.pixels ? 1 : opened.frames;
    await checkPicture({ width, height, cost: isTooLarge ? 0 : cost * frames });
    if (isTooLarge) throw new Flaw('not_decoded', 'it has too many pixels', {});
    return await decodeWhole({ ...opened, frames }, encoding.type);
  } catch (error) {
    throw flawOf(error, encoding.type);
  }
}
