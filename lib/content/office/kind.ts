import { MiB } from '../../contract/limits.js';
import type { Kind } from '../kind/kind.js';

/** With their templates, slide shows and forms with macros. */
const TYPES =
  /^application\/vnd\.(openxmlformats-officedocument\.(wordprocessing|spreadsheet|presentation)ml\.|ms-(word|excel|powerpoint)\.(document|sheet|presentation|slideshow|template)\.macroenabled|oasis\.opendocument\.(text|spreadsheet|presentation)(-template)?$)/;

export const office: Kind = {
  handles: (type) => TYPES.test(type),
  keepWholeUpTo: 32 * MiB,
  examine: async (original) => (await import('./examine.js')).examineOffice(original),
};
