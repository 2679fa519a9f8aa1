import sharp, { type Sharp } from 'sharp';
import { limits } from '../../contract/limits.js';
import type { Picture } from '../../rules/file/facts.js';
import { encodeRendition } from '../kind/encode.js';
import { Flaw } from '../kind/kind.js';
import { layOut, type Rendition } from '../kind/picture.js';
import type { Source } from '../kind/source.js';
import { bytesAt } from './memory.js';
import { withPage, withPdf, type OpenPdf } from './open.js';

const PIXELS_PER_POINT = 150 / 72;
/** A label or a receipt is still to be readable. */
const SHORTEST_LONGER_SIDE = 1200;
const LONGEST_DRAWN = 8192;
const WITH_ANNOTATIONS = 0x01;
const AS_RGBA = 0x10;
const WHITE = 0xffffffff;

export interface Drawn {
  /** The page's own size as a picture: at 150 dots to the inch, within bounds. */
  picture: Picture;
  pixels: Sharp;
}

const withLongerSide = ({ width, height }: Picture, side: number): Picture => {
  const fitted = (length: number): number =>
    Math.max(1, Math.round((length * side) / Math.max(width, height)));
  return { width: fitted(width), height: fitted(height) };
};

/** `sideFor` gives the longer side to draw the page at. Undefined where it cannot be read. */
export function drawPage(
  pdf: OpenPdf,
  number: number,
  sideFor: (picture: Picture) => number,
): Drawn | undefined {
  const { library } = pdf;
  return withPage(pdf, number, (page) => {
    const points = {
      width: library.FPDF_GetPageWidthF(page),
      height: library.FPDF_GetPageHeightF(page),
    };
    const longer = Math.max(points.width, points.height) * PIXELS_PER_POINT;
    const picture = withLongerSide(
      points,
      Math.min(Math.max(longer, SHORTEST_LONGER_SIDE), limits.renditionSide),
    );
    const { width, height } = withLongerSide(picture, Math.min(sideFor(picture), LONGEST_DRAWN));

    const bitmap = library.FPDFBitmap_Create(width, height, 1);
    if (!bitmap) return undefined;
    library.FPDFBitmap_FillRect(bitmap, 0, 0, width, height, WHITE);
    library.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, WITH_ANNOTATIONS | AS_RGBA);
    const data = Buffer.from(
      bytesAt(library, library.FPDFBitmap_GetBuffer(bitmap), 4 * width * height),
    );
    library.FPDFBitmap_Destroy(bitmap);
    const pixels = sharp(data, { raw: { width, height, channels: 4 } }).flatten({
      background: 'white',
    });
    return pdf.isStarved() ? undefined : { picture, pixels };
  });
}

export async function renderPage(source: Source, asked: Rendition): Promise<Buffer> {
  // A page is a drawing, which has no size to keep.
  const rendition = { ...asked, enlarge: true };
  const { page = 1 } = rendition;
  const sideFor = (picture: Picture): number =>
    Math.ceil(Math.max(picture.width, picture.height) * layOut(picture, rendition).scale);
  const drawn = await withPdf(source, (pdf) => drawPage(pdf, page, sideFor));
  if (!drawn) throw new Flaw('corrupt_image', `Page ${page} of {name} cannot be drawn.`, {});
  return encodeRendition(drawn.pixels, drawn.picture, rendition);
}
