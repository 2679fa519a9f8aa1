import sharp from 'sharp';
import { limits } from '../../contract/limits.js';
import type { Picture } from '../../rules/file/facts.js';
import { encodeRendition } from '../kind/encode.js';
import { Flaw } from '../kind/kind.js';
import type { Rendition } from '../kind/picture.js';
import { openImage, type Encoding } from './decode.js';

/** A master needs none of an original's special handling: it is an upright JPEG or PNG in sRGB. */
export async function renderImage(
  bytes: Buffer,
  encoding: Encoding | 'master',
  picture: Picture,
  rendition: Rendition,
): Promise<Buffer> {
  if (encoding === 'master') return encodeRendition(sharp(bytes), picture, rendition);
  const opened = await openImage(bytes, encoding);
  const keepsAnimation = rendition.format === 'webp';
  const { w, h, fit } = rendition;
  // Padding is the one way in which a rendition can have more pixels than its original.
  if (keepsAnimation && fit === 'contain' && w * h * opened.frames > limits.pixels) {
    const message = `{name} padded to ${w} × ${h} in ${opened.frames} frames is over 120 megapixels. Ask for a smaller box, or a still format.`;
    throw new Flaw('limit_exceeded', message, {});
  }
  return encodeRendition(await opened.load(keepsAnimation), picture, rendition);
}
