import sharp, { type Sharp } from 'sharp';
import type { Picture } from '../../rules/file/facts.js';
import { layOut, type Rendition } from './picture.js';

/** Up to here, WebP's usual effort costs a few milliseconds and saves 3 to 4% of the bytes. */
const SMALL_PIXELS = 500_000;

function encode(image: Sharp, { format, quality }: Rendition, isSmall: boolean): Sharp {
  switch (format) {
    case 'jpeg':
      return image.flatten({ background: 'white' }).jpeg({ quality });
    case 'png':
      return image.png();
    case 'webp':
      return image.webp({ quality, effort: isSmall ? 4 : 2 });
    case 'avif':
      return image.avif({ quality, effort: 2 });
  }
}

function scaled(pixels: Sharp, picture: Picture, rendition: Rendition): Sharp {
  const { width, height, scale } = layOut(picture, rendition);
  const { fit, focus } = rendition;
  if (fit !== 'cover') return pixels.resize(width, height, { fit: 'fill' });

  const across = Math.max(width, Math.round(picture.width * scale));
  const down = Math.max(height, Math.round(picture.height * scale));
  if (typeof focus !== 'object')
    return pixels.resize(width, height, {
      position: focus && !picture.animated ? 'attention' : 'centre',
    });

  const start = (share: number, whole: number, kept: number): number =>
    Math.round(Math.min(Math.max(share * whole - kept / 2, 0), whole - kept));
  const [left, top] = [start(focus.x, across, width), start(focus.y, down, height)];
  return pixels.resize(across, down, { fit: 'fill' }).extract({ left, top, width, height });
}

/** Scales decoded pixels to a rendition. sharp's output is in sRGB and has no metadata unless asked otherwise. */
export function encodeRendition(
  pixels: Sharp,
  picture: Picture,
  rendition: Rendition,
): Promise<Buffer> {
  const { w, h, fit, format } = rendition;
  const { width, height } = layOut(picture, rendition);
  let image = scaled(pixels, picture, rendition);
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
  const output = fit === 'contain' ? w * h : width * height;
  return encode(image, rendition, !picture.animated && output <= SMALL_PIXELS).toBuffer();
}

/** A master needs none of an original's special handling: it is an upright JPEG or PNG in sRGB. */
export const renderMaster = (
  master: Buffer,
  picture: Picture,
  rendition: Rendition,
): Promise<Buffer> => encodeRendition(sharp(master), picture, rendition);
