import sharp, { type Sharp } from 'sharp';
import { limits } from '../../contract/limits.js';
import type { Policy } from '../../contract/policy.js';
import { Problem } from '../../contract/problem.js';
import type { ImageFacts } from '../../rules/file/record.js';
import { checkDimensions } from '../../rules/policy/checks.js';
import { refuse } from '../../rules/policy/refusal.js';
import { LARGE_MASTER, SMALL_MASTER, SMALL_MASTER_MARGIN } from '../kind/picture.js';
import { openPicture, type Picture } from './decode.js';

export interface Examined {
  facts: ImageFacts;
  /** By their longer side. */
  masters: Map<number, Buffer>;
}

interface Subject {
  name: string;
  type: string;
  charset?: string;
}

const PLACEHOLDER_SIDE = 16;
const SLOW_TO_DECODE = ['image/heic', 'image/bmp'];
const LOSSLESS = ['image/png', 'image/bmp', 'image/tiff', 'image/gif'];

const inside = (image: Sharp, side: number): Sharp =>
  image.resize(side, side, { fit: 'inside', withoutEnlargement: true });

/** A master is worth storing where it is much quicker to decode than the original. */
function masterSides({ width, height, frames }: Picture, type: string): number[] {
  const longest = frames > 1 || type === 'image/svg+xml' ? 0 : Math.max(width, height);
  const small = longest > SMALL_MASTER * SMALL_MASTER_MARGIN ? [SMALL_MASTER] : [];
  return longest > LARGE_MASTER || SLOW_TO_DECODE.includes(type) ? [...small, LARGE_MASTER] : small;
}

async function decodeWhole(picture: Picture, type: string): Promise<Examined> {
  const { width, height, frames } = picture;
  const sides = masterSides(picture, type);
  const { data, info } = await inside(
    await picture.load(true),
    sides.at(-1) ?? 4 * PLACEHOLDER_SIDE,
  )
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
      async (side) => [side, await encode(inside(firstFrame(), side)).toBuffer()] as const,
    ),
  ]);
  const placeholder = `data:image/webp;base64,${tiny.toString('base64')}`;
  const flags = {
    alpha: alpha || undefined,
    animated: frames > 1 || undefined,
    masters: sides.length > 0 ? sides : undefined,
  };
  return { facts: { width, height, placeholder, ...flags }, masters: new Map(masters) };
}

/** Decodes an image from end to end, once its header has passed the limits. */
export async function examineImage(
  bytes: Buffer,
  { name, type, charset }: Subject,
  policy: Policy,
): Promise<Examined> {
  try {
    const picture = await openPicture(bytes, type, charset);
    const { width, height, frames } = picture;
    if (width * height * frames > limits.pixels) {
      const template = `{name} is {width} × {height} pixels${frames > 1 ? ` in ${frames} frames` : ''}; the limit is {max}.`;
      throw refuse(policy, 'image_dimensions', template, {
        name,
        width,
        height,
        max: '120 megapixels',
      });
    }
    checkDimensions(policy, name, picture);
    return await decodeWhole(picture, type);
  } catch (error) {
    const reason = (error instanceof Error ? error.message : String(error))
      .split('\n')[0]
      ?.slice(0, 200);
    // Running out of memory, or a missing decoder, is our fault and not the file's.
    if (
      error instanceof Problem ||
      /out of memory|allocation failed|cannot find (module|package)/i.test(reason ?? '')
    )
      throw error;
    throw refuse(policy, 'corrupt_image', '{name} is cut off or cannot be decoded ({reason}).', {
      name,
      reason,
    });
  }
}
