import { limits, MiB } from '../../contract/limits.js';
import { Flaw, type Kind } from '../kind/kind.js';

/** Any other image, such as camera RAW, PSD or ICO, is stored as a plain file. */
const DECODABLE = ['jpeg', 'png', 'gif', 'webp', 'avif', 'tiff', 'bmp', 'heic', 'svg+xml'].map(
  (name) => `image/${name}`,
);

export const image: Kind = {
  handles: (type) => DECODABLE.includes(type),
  mustBeWhole: true,
  // More than a photo of ordinary size.
  keepWholeUpTo: 32 * MiB,

  async examine({ source, type, charset }, checkPicture) {
    if (source.size > limits.decodeBytes)
      throw new Flaw('not_decoded', `it is over ${limits.decodeBytes / MiB} MiB`, {});
    const { examineImage } = await import('./examine.js');
    return examineImage(await source.whole(), { type, charset }, checkPicture);
  },

  async draw(original, picture, rendition) {
    const [{ renderImage }, bytes] = await Promise.all([
      import('./render.js'),
      original.source.whole(),
    ]);
    return renderImage(bytes, original, picture, rendition);
  },
};
