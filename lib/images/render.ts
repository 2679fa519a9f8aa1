import sharp, { type Sharp } from 'sharp';
import type { ImageFacts } from '../catalog/record.js';
import { limits } from '../contract/limits.js';
import { openPicture } from './decode.js';
import type { Rendition } from './rendition.js';
import { MASTER_SIDE } from './types.js';

export interface Layout {
  /** Of the original, never above 1. */
  scale: number;
  width: number;
  height: number;
}

/** The output's size before any padding. Worked out from the original, so the master cannot shift it. */
export function layOut({ width, height }: ImageFacts, { w, h, fit }: Rendition): Layout {
  const [across, down] = [
    (w || limits.renditionSide) / width,
    (h || limits.renditionSide) / height,
  ];
  const round = (length: number): number => Math.max(1, Math.round(length));
  if (fit !== 'cover') {
    const scale = Math.min(across, down, 1);
    return { scale, width: round(width * scale), height: round(height * scale) };
  }
  // An image smaller than the box is cropped to the box's shape.
  const excess = Math.max(across, down, 1);
  return {
    scale: Math.max(across, down) / excess,
    width: round(w / excess),
    height: round(h / excess),
  };
}

export const fitsMaster = (image: ImageFacts, rendition: Rendition): boolean =>
  image.master === true &&
  Math.max(image.width, image.height) * layOut(image, rendition).scale <= MASTER_SIDE;

function encode(image: Sharp, { format, quality }: Rendition): Sharp {
  switch (format) {
    case 'jpeg':
      return image.flatten({ background: 'white' }).jpeg({ quality });
    case 'png':
      return image.png();
    case 'webp':
      return image.webp({ quality, effort: 2 });
    case 'avif':
      return image.avif({ quality, effort: 2 });
  }
}

export type Input = { master: Buffer } | { original: Buffer; type: string; charset?: string };

/** sharp's output is in sRGB and has no metadata unless asked otherwise. */
export async function render(
  input: Input,
  facts: ImageFacts,
  rendition: Rendition,
): Promise<Buffer> {
  const { w, h, fit, format } = rendition;
  const { width, height } = layOut(facts, rendition);
  const source =
    'master' in input
      ? sharp(input.master)
      : await (
          await openPicture(input.original, input.type, input.charset)
        ).load(format === 'webp');
  let image = source.resize(width, height, { fit: fit === 'cover' ? 'cover' : 'fill' });
  if (fit === 'contain') {
    const [left, top] = [Math.floor((w - width) / 2), Math.floor((h - height) / 2)];
    const background = { r: 255, g: 255, b: 255, alpha: format === 'jpeg' ? 1 : 0 };
    image = image.extend({
      left,
      top,
      right: w - width - left,
      bottom: h - height - top,
      background,
    });
  }
  return encode(image, rendition).toBuffer();
}
