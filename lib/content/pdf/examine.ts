import { limits } from '../../contract/limits.js';
import { nothingFound, together, type Examined } from '../kind/kind.js';
import { SMALL } from '../kind/masters.js';
import { reduce } from '../kind/reduce.js';
import type { Source } from '../kind/source.js';
import { createTextWriter, oneLine, startClock } from '../kind/text.js';
import { readString } from './memory.js';
import { Locked, withPage, withPdf, type OpenPdf } from './open.js';
import { drawPage, type Drawn } from './pages.js';

function titleOf({ library, document }: OpenPdf): string | undefined {
  const length = library.FPDF_GetMetaText(document, 'Title', 0, 0);
  return oneLine(
    readString(library, length, (pointer) =>
      library.FPDF_GetMetaText(document, 'Title', pointer, length),
    ),
  );
}

function textOfPage({ library }: OpenPdf, page: number): string {
  const letters = library.FPDFText_LoadPage(page);
  const count = Math.min(Math.max(library.FPDFText_CountChars(letters), 0), limits.textBytes + 1);
  const text = readString(library, 2 * (count + 1), (pointer) =>
    library.FPDFText_GetText(letters, 0, count, pointer),
  );
  library.FPDFText_ClosePage(letters);
  return text;
}

async function asPreview({ picture, pixels }: Drawn): Promise<Examined> {
  const { facts, derived } = await reduce(pixels, [SMALL], false);
  return { facts: { preview: { ...picture, ...facts } }, derived };
}

function read(pdf: OpenPdf): { found: Examined; first?: Drawn } {
  const clock = startClock();
  const pages = pdf.library.FPDF_GetPageCount(pdf.document);
  const document = { pages, title: titleOf(pdf) };
  const first = drawPage(pdf, 1, () => SMALL);
  const writer = createTextWriter();
  for (let number = 1; number <= pages && !writer.isFull(); number++) {
    writer.add(withPage(pdf, number, (page) => textOfPage(pdf, page)) ?? '');
    writer.endPage();
    if (pdf.isStarved() || (number < pages && clock.isUp())) writer.giveUp();
  }
  return { found: together({ facts: { document }, derived: new Map() }, writer.finish()), first };
}

export async function examinePdf(source: Source): Promise<Examined> {
  try {
    const { found, first } = await withPdf(source, read);
    return together(found, first ? await asPreview(first) : nothingFound());
  } catch (error) {
    if (!(error instanceof Locked)) throw error;
    return { facts: { document: { encrypted: true } }, derived: new Map() };
  }
}
