import { readFileSync, statSync } from 'node:fs';
import { assetPath } from '../kind/assets.js';
import { bytesAt, newStruct, type Pdfium } from './memory.js';

const [CHINESE, KOREAN] = ['NotoSansHans-Regular.otf', 'NotoSansKR-Regular.otf'];
/** By Windows's numbers for Shift-JIS, Hangul, GB2312 and Big5. The number also serves as the font's handle. */
const FONTS: Record<number, string> = { 128: CHINESE, 129: KOREAN, 134: CHINESE, 136: CHINESE };

/** PDFium has the standard Latin fonts. East Asian ones, which PDFs often do not embed, would be blank. */
export function supplyFonts(library: Pdfium): void {
  const { addFunction } = library.pdfium;
  const mapFont = (_self: number, _weight: number, _italic: number, charset: number): number =>
    charset in FONTS ? charset : 0;
  function getFontData(
    _self: number,
    handle: number,
    table: number,
    pointer: number,
    room: number,
  ): number {
    // Table 0 is the whole file.
    if (table !== 0) return 0;
    const path = assetPath('fonts', FONTS[handle] ?? CHINESE);
    const { size } = statSync(path);
    if (room >= size) readFileSync(path).copy(bytesAt(library, pointer, size));
    return size;
  }
  const [version, none] = [1, 0];
  // FPDF_SYSFONTINFO: Release, EnumFonts, MapFont, GetFont, GetFontData, GetFaceName, GetFontCharset, DeleteFont.
  const callbacks = [
    none,
    none,
    addFunction(mapFont, 'iiiiiiii'),
    none,
    addFunction(getFontData, 'iiiiii'),
    none,
    none,
    none,
  ];
  library.FPDF_SetSystemFontInfo(newStruct(library, [version, ...callbacks]));
}
