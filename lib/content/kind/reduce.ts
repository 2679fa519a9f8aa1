import sharp, { type Sharp } from 'sharp';
import type { PictureFacts } from '../../rules/file/facts.js';

const PLACEHOLDER_SIDE = 16;

export const inside = (image: Sharp, side: number): Sharp =>
  image.resize(side, side, { fit: 'inside', withoutEnlargement: true });

/** The longer side that `reduce` needs of a picture. */
export const sideToReduce = (sides: number[]): number => sides.at(-1) ?? 4 * PLACEHOLDER_SIDE;

export interface Reduced {
  facts: Pick<PictureFacts, 'placeholder' | 'alpha' | 'masters'>;
  derived: Map<string, Buffer>;
}

/** Decodes a picture once, and makes its placeholder and a master for each of `sides` from its first frame. */
export async function reduce(image: Sharp, sides: number[], isLossless: boolean): Promise<Reduced> {
  const { data, info } = await inside(image, sideToReduce(sides))
    .toColourspace('srgb')
    .raw({ depth: 'uchar' })
    .toBuffer({ resolveWithObject: true });

  const raw = {
    width: info.width,
    height: info.pageHeight ?? info.height,
    channels: info.channels,
  };
  const firstFrame = (side: number): Sharp =>
    inside(sharp(data.subarray(0, raw.width * raw.height * raw.channels), { raw }), side);
  const alpha = info.channels === 4 || info.channels === 2;
  const encode = (master: Sharp): Sharp =>
    alpha || isLossless
      ? master.png({ compressionLevel: 3 })
      : master.jpeg({ quality: 90, optimiseCoding: false });
  const [tiny, ...masters] = await Promise.all([
    firstFrame(PLACEHOLDER_SIDE).webp({ quality: 35, alphaQuality: 20 }).toBuffer(),
    ...sides.map(
      async (side) => [String(side), await encode(firstFrame(side)).toBuffer()] as const,
    ),
  ]);
  return {
    facts: {
      placeholder: `data:image/webp;base64,${tiny.toString('base64')}`,
      alpha: alpha || undefined,
      masters: sides.length > 0 ? sides : undefined,
    },
    derived: new Map(masters),
  };
}
