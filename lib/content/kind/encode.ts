import type { Sharp } from 'sharp';
import type { Picture } from '../../rules/file/facts.js';
import { layOut, type Rendition } from './picture.js';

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

/** Scales decoded pixels to a rendition. sharp's output is in sRGB and has no metadata unless asked otherwise. */
export function encodeRendition(
  pixels: Sharp,
  picture: Picture,
  rendition: Rendition,
): Promise<Buffer> {
  const { w, h, fit, format } = rendition;
  const { width, height } = layOut(picture, rendition);
  let image = pixels.resize(width, height, { fit: fit === 'cover' ? 'cover' : 'fill' });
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
