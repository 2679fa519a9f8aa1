import { MiB } from '../../contract/limits.js';
import type { Kind } from '../kind/kind.js';

export const pdf: Kind = {
  handles: (type) => type === 'application/pdf',
  keepWholeUpTo: 32 * MiB,
  examine: async ({ source }) => (await import('./examine.js')).examinePdf(source),
  draw: async ({ source }, _, rendition) =>
    (await import('./pages.js')).renderPage(source, rendition),
};
