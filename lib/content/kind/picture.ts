import { limits } from '../../contract/limits.js';
import type { Rendition } from '../../features/renditions/rendition.js';
import type { ImageFacts } from '../../rules/file/record.js';

/** The longer sides of the reduced copies that renditions are made from. */
export const [LARGE_MASTER, SMALL_MASTER] = [2048, 800];

/** The small master is used only where scaling down hides that it has been compressed once already. */
export const SMALL_MASTER_MARGIN = 1.4;

export interface Layout {
  /** Of the original, never above 1. */
  scale: number;
  width: number;
  height: number;
}

/** The output's size before any padding. Worked out from the original, so a master cannot shift it. */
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

/** The smallest of the image's masters that is large enough, if any is. */
export function masterFor(image: ImageFacts, rendition: Rendition): number | undefined {
  const needed = Math.max(image.width, image.height) * layOut(image, rendition).scale;
  return image.masters?.find(
    (side) => needed * (side === SMALL_MASTER ? SMALL_MASTER_MARGIN : 1) <= side,
  );
}
