import sharp, { type Sharp } from 'sharp';
import type { Rendition } from '../../features/renditions/rendition.js';
import type { ImageFacts } from '../../rules/file/record.js';
import { openPicture } from '../image/decode.js';
import { layOut } from './picture.js';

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
