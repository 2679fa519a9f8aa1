import sharp from 'sharp';
import { limits } from '../../contract/limits.js';
import type { Picture } from '../../rules/file/facts.js';
import { encodeRendition } from '../kind/encode.js';
import { Flaw } from '../kind/kind.js';
import { layOut, type Rendition } from '../kind/picture.js';
import { openImage, type Encoding } from './decoders/open.js';

/** A master needs none of an original's special handling: it is an upright JPEG or PNG in sRGB. */
export async function renderImage(
  bytes: Buffer,
  encoding: Encoding | 'master',
  picture: Picture,
  asked: Rendition,
): Promise<Buffer> {
  if (encoding === 'master') return encodeRendition(sharp(bytes), picture, asked);
  // A drawing has no size to keep.
  const rendition = encoding.type === 'image/svg+xml' ? { ...asked, enlarge: true } : asked;
  const { w, h, fit, format } = rendition;
  const { width, height, scale } = layOut(picture, rendition);
  const opened = await openImage(bytes, encoding);
  const frames = picture.animated && format === 'webp' ? opened.frames : 1;
  if (fit === 'contain' && w * h * frames > limits.renditionPixels) {
    const message = `{name} padded to ${w} × ${h} in ${frames} frames is over ${limits.renditionPixels / 1e6} megapixels. Ask for a smaller box, or a still format.`;
    throw new Flaw('limit_exceeded', message, {});
  }
  const isAnimated = frames > 1 && width * height * frames <= limits.renditionPixels;
  const side = Math.ceil(Math.max(picture.width, picture.height) * scale);
  return encodeRendition(await opened.load(side, isAnimated), picture, rendition);
}
