import sharp, { type Sharp } from 'sharp';
import type { ImageFacts } from '../catalog/record.js';
import { limits } from '../contract/limits.js';
import type { Policy } from '../contract/policy.js';
import { Problem } from '../contract/problem.js';
import { refuse } from '../policy/refusal.js';
import { checkDimensions } from '../policy/rules.js';
import { openPicture, type Picture } from './decode.js';
import { MASTER_SIDE } from './types.js';

export interface Examined {
  facts: ImageFacts;
  master?: Buffer;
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

async function decodeWhole(picture: Picture, type: string): Promise<Examined> {
  const { width, height, frames } = picture;
  const large = Math.max(width, height) > MASTER_SIDE && frames === 1 && type !== 'image/svg+xml';
  const mastered = large || SLOW_TO_DECODE.includes(type);
  const { data, info } = await inside(
    await picture.load(true),
    mastered ? MASTER_SIDE : 4 * PLACEHOLDER_SIDE,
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
  const encodeMaster = (): Sharp =>
    alpha || LOSSLESS.includes(type)
      ? firstFrame().png({ compressionLevel: 3 })
      : firstFrame().jpeg({ quality: 90, optimiseCoding: false });
  const [tiny, master] = await Promise.all([
    inside(firstFrame(), PLACEHOLDER_SIDE).webp({ quality: 35, alphaQuality: 20 }).toBuffer(),
    mastered ? encodeMaster().toBuffer() : undefined,
  ]);
  const placeholder = `data:image/webp;base64,${tiny.toString('base64')}`;
  const flags = {
    alpha: alpha || undefined,
    animated: frames > 1 || undefined,
    master: mastered || undefined,
  };
  return { facts: { width, height, placeholder, ...flags }, master };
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
