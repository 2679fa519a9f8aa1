import type { ImageFacts } from '../../rules/file/facts.js';
import { layOut, type Rendition } from '../kind/picture.js';

// A master is a reduced copy of an image, stored so that renditions need not decode the original.

/** Their longer sides. */
const [HUGE, LARGE, SMALL] = [4096, 2048, 800];
/** Above this, decoding the original could take longer than a rendition may. */
const HUGE_FROM_PIXELS = 60_000_000;
/** The small master is used only where scaling down hides that it has been compressed once already. */
const SMALL_MARGIN = 1.4;
const SLOW_TO_DECODE = ['image/heic', 'image/bmp'];

/** A master is worth storing where it is much quicker to decode than the original. */
export function masterSides(
  { width, height, frames }: { width: number; height: number; frames: number },
  type: string,
): number[] {
  const longest = frames > 1 || type === 'image/svg+xml' ? 0 : Math.max(width, height);
  const small = longest > SMALL * SMALL_MARGIN ? [SMALL] : [];
  if (longest > HUGE && width * height > HUGE_FROM_PIXELS) return [SMALL, LARGE, HUGE];
  return longest > LARGE || SLOW_TO_DECODE.includes(type) ? [...small, LARGE] : small;
}

/** The smallest of the image's masters that is large enough, if any is. The huge one always is. */
export function masterFor(image: ImageFacts, rendition: Rendition): number | undefined {
  const needed = Math.max(image.width, image.height) * layOut(image, rendition).scale;
  return image.masters?.find(
    (side) => side === HUGE || needed * (side === SMALL ? SMALL_MARGIN : 1) <= side,
  );
}
