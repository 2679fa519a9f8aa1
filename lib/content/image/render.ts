import { limits } from '../../contract/limits.js';
import type { Picture } from '../../rules/file/facts.js';
import { encodeRendition, renderMaster } from '../kind/encode.js';
import { Flaw } from '../kind/kind.js';
import { isDrawing, layOut, type Rendition } from '../kind/picture.js';
import { openImage, type Encoding } from './decoders/open.js';

/** A narrow drawing that is to cover a large box would be drawn far larger than that box. */
const LONGEST_DRAWN = 10_000;

export async function renderImage(
  bytes: Buffer,
  encoding: Encoding,
  picture: Picture,
  asked: Rendition,
): Promise<Buffer> {
  const rendition = isDrawing(encoding.type) ? { ...asked, enlarge: true } : asked;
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
  const pixels = await opened.load(side, isAnimated);
  if (!isDrawing(encoding.type) || side <= LONGEST_DRAWN)
    return encodeRendition(pixels, { ...picture, animated: isAnimated || undefined }, rendition);

  const reduced = (length: number): number => Math.ceil((length * LONGEST_DRAWN) / side);
  const crop = await encodeRendition(pixels, picture, {
    ...rendition,
    w: reduced(w),
    h: reduced(h),
    format: 'png',
  });
  return renderMaster(crop, { width: w, height: h }, { ...rendition, focus: undefined });
}
