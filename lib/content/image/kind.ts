import { limits, MiB } from '../../contract/limits.js';
import { Flaw, type Kind } from '../kind/kind.js';
import { masterFor } from './masters.js';

/** Any other image, such as camera RAW, PSD or ICO, is stored as a plain file. */
const DECODABLE = ['jpeg', 'png', 'gif', 'webp', 'avif', 'tiff', 'bmp', 'heic', 'svg+xml'].map(
  (name) => `image/${name}`,
);

export const image: Kind = {
  handles: (type) => DECODABLE.includes(type),
  // More than a photo of ordinary size.
  keepWholeUpTo: 32 * MiB,

  async examine({ source, type, charset }, checkPicture) {
    if (source.size > limits.decodeBytes)
      throw new Flaw('not_decoded', `it is over ${limits.decodeBytes / MiB} MiB`, {});
    const { examineImage } = await import('./examine.js');
    return examineImage(await source.whole(), { type, charset }, checkPicture);
  },

  derivedFor: (facts, rendition) => facts.image && masterFor(facts.image, rendition)?.toString(),

  async render(basis, facts, rendition) {
    if (!facts.image) throw new Error('A file that was not decoded has no renditions.');
    const [{ renderImage }, bytes] = await Promise.all([
      import('./render.js'),
      'derived' in basis ? basis.derived : basis.original.source.whole(),
    ]);
    return renderImage(
      bytes,
      'original' in basis ? basis.original : 'master',
      facts.image,
      rendition,
    );
  },
};
