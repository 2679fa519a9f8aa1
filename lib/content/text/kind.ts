import { limits } from '../../contract/limits.js';
import { isActive } from '../../rules/media-types/family.js';
import { isTextual } from '../identify/text.js';
import { nothingFound, type Kind } from '../kind/kind.js';
import { createTextWriter } from '../kind/text.js';

export const text: Kind = {
  // The source of a page or a drawing is not what it says.
  handles: (type) => isTextual(type) && !isActive(type),
  keepWholeUpTo: 0,

  async examine({ source, charset = 'utf-8' }) {
    if (source.size === 0) return nothingFound();
    if (charset === 'utf-8') {
      const truncated = source.size > limits.textBytes || undefined;
      return { facts: { extracted: { isOriginal: true, truncated } }, derived: new Map() };
    }
    // No charset takes more than two bytes for one of UTF-8.
    const bytes = await source.read(0, 2 * limits.textBytes + 4);
    // Node's own decoder reads windows-1252 as Latin-1, but it alone has ISO-2022-JP.
    const { default: iconv } = await import('iconv-lite');
    const decoded = iconv.encodingExists(charset)
      ? iconv.decode(bytes, charset)
      : new TextDecoder(charset).decode(bytes);
    const writer = createTextWriter();
    for (const page of decoded.split('\f')) {
      writer.add(page);
      writer.endPage();
    }
    if (bytes.length < source.size) writer.giveUp();
    return writer.finish();
  },
};
