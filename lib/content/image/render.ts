import sharp from 'sharp';
import type { Picture } from '../../rules/file/facts.js';
import { encodeRendition } from '../kind/encode.js';
import type { Rendition } from '../kind/picture.js';
import { openImage, type Encoding } from './decode.js';

/** A master needs none of an original's special handling: it is an upright JPEG or PNG in sRGB. */
export async function renderImage(
  bytes: Buffer,
  encoding: Encoding | 'master',
  picture: Picture,
  rendition: Rendition,
): Promise<Buffer> {
  const keepsAnimation = rendition.format === 'webp';
  const pixels =
    encoding === 'master'
      ? sharp(bytes)
      : await (await openImage(bytes, encoding)).load(keepsAnimation);
  return encodeRendition(pixels, picture, rendition);
}
