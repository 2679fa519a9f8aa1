import type { Sharp } from 'sharp';
import { nothingFound, type Examined } from '../kind/kind.js';
import { LARGE, SMALL, SMALL_MARGIN } from '../kind/masters.js';
import { reduce } from '../kind/reduce.js';
import { openJpeg, openNative } from './decoders/native.js';

/** A cover or a thumbnail is never this large, and the time for it is not budgeted. */
const MOST_PIXELS = 50_000_000;

/** Makes a picture the preview of a file that is not an image. Its renditions all come from the masters. */
export async function asPreview(
  pixels: Sharp,
  size: { width: number; height: number },
): Promise<Examined> {
  const longer = Math.max(size.width, size.height);
  const fitted = (side: number): number =>
    Math.max(1, Math.round(side * Math.min(1, LARGE / longer)));
  const { facts, derived } = await reduce(
    pixels,
    longer > SMALL * SMALL_MARGIN ? [SMALL, LARGE] : [LARGE],
    false,
  );
  return {
    facts: { preview: { width: fitted(size.width), height: fitted(size.height), ...facts } },
    derived,
  };
}

/** The same for a JPEG, PNG, GIF or WebP that the file holds. Anything else gives no preview. */
export async function embeddedPreview(bytes: Buffer): Promise<Examined> {
  const start = bytes.toString('latin1', 0, 4);
  const isJpeg = start.startsWith('\xff\xd8');
  if (!isJpeg && !['\x89PNG', 'GIF8', 'RIFF'].includes(start)) return nothingFound();
  try {
    const opened = await (isJpeg ? openJpeg(bytes) : openNative(bytes));
    return opened.cost > MOST_PIXELS
      ? nothingFound()
      : await asPreview(await opened.load(LARGE, false), opened);
  } catch {
    return nothingFound();
  }
}
