import { limits } from '../../contract/limits.js';
import { Flaw, type Examined, type Kind } from '../kind/kind.js';
import { HUGE, LARGE, SMALL, SMALL_MARGIN } from '../kind/masters.js';
import { reduce, sideToReduce } from '../kind/reduce.js';
import type { OpenImage } from './decoders/decoder.js';
import { openImage, type Encoding } from './decoders/open.js';
import { photoFacts } from './photo.js';

const LOSSLESS = ['image/png', 'image/bmp', 'image/tiff', 'image/gif'];
const SLOW_TO_DECODE = ['image/heic', 'image/bmp'];
/** Above this, decoding the original takes seconds. */
const HUGE_FROM_PIXELS = 60_000_000;

/** No format packs pixels tighter than this: a blank PNG of one bit has 8,256 to the byte. */
const MOST_PIXELS_PER_BYTE = 10_000;
/** How the decoders say that a whole file uses a part of its format that they lack. */
const UNSUPPORTED =
  /compression support is not configured|(decoding|scheme \d+ \w+ decoding) is not implemented|Unsupported JPEG (process|data precision)|No decoding plugin|Support for this compression format|Unsupported (codec|BMP bit depth 2\b)/i;

/** A master is worth storing where it is much quicker to decode than the original. */
function masterSides({ width, height, frames }: OpenImage, type: string): number[] {
  const longest = frames > 1 || type === 'image/svg+xml' ? 0 : Math.max(width, height);
  const small = longest > SMALL * SMALL_MARGIN ? [SMALL] : [];
  if (longest > HUGE && width * height > HUGE_FROM_PIXELS) return [SMALL, LARGE, HUGE];
  return longest > LARGE || SLOW_TO_DECODE.includes(type) ? [...small, LARGE] : small;
}

async function decodeWhole(opened: OpenImage, type: string): Promise<Examined> {
  const { width, height, frames, exif } = opened;
  const sides = masterSides(opened, type);
  const pixels = await opened.load(sideToReduce(sides), frames > 1);
  const { facts, derived } = await reduce(pixels, sides, LOSSLESS.includes(type));
  const animated = frames > 1 || undefined;
  return { facts: { image: { width, height, animated, ...facts, ...photoFacts(exif) } }, derived };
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
    if (isTooLarge && (cost > bytes.length * MOST_PIXELS_PER_BYTE || opened.isCutOff?.())) {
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
