import type { Kind } from '../kind/kind.js';

/** What mediabunny reads. Any other film or sound, such as AVI or WMA, is stored as a plain file. */
const TYPES =
  /^(video|audio)\/(mp4|quicktime|3gpp2?|webm|x-matroska|mp2t)$|^audio\/(mpeg|aac|ogg|flac|wav)$/;

export const media: Kind = {
  handles: (type) => TYPES.test(type),
  keepWholeUpTo: 0,
  examine: async ({ source }) => (await import('./examine.js')).examineMedia(source),
};
