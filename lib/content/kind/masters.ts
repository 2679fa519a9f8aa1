import type { PictureFacts } from '../../rules/file/facts.js';
import { layOut, type Rendition } from './picture.js';

// A master is a reduced copy of a picture, stored so that renditions need not decode the original.

/** Their longer sides. */
export const [HUGE, LARGE, SMALL] = [4096, 2048, 800];
/** The small master is used only where scaling down hides that it has been compressed once already. */
export const SMALL_MARGIN = 1.4;
/** Decoding more takes longer than a rendition may, so even a close crop comes from the huge master. */
const MOST_HEIC_PIXELS = 120_000_000;

/** The smallest of the picture's masters that is enough, if any is. One of its full size always is. */
export function masterFor(
  picture: PictureFacts,
  type: string,
  rendition: Rendition,
): number | undefined {
  if (rendition.page) return undefined;
  const longer = Math.max(picture.width, picture.height);
  const needed = longer * layOut(picture, rendition).scale;
  const isOutOfReach = type === 'image/heic' && picture.width * picture.height > MOST_HEIC_PIXELS;
  const enough = isOutOfReach ? HUGE : longer;
  return picture.masters?.find(
    (side) => side >= enough || needed * (side === SMALL ? SMALL_MARGIN : 1) <= side,
  );
}
