import { MiB } from '../../contract/limits.js';
import { Flaw } from '../kind/kind.js';
import type { Source } from '../kind/source.js';
import { bytesAt, newStruct, type Pdfium } from './memory.js';
import { discardPdfium, loadPdfium } from './pdfium.js';

/** Up to this size, one fetch is quicker than the many that its objects would take. */
const FETCHED_WHOLE = 8 * MiB;
const FLATTENED = 1;
const NEEDS_PASSWORD = 4;
const NEEDS_CERTIFICATE = 5;

export interface OpenPdf {
  library: Pdfium;
  document: number;
  /** A read was refused, so what PDFium has given since is not complete. */
  isStarved(): boolean;
}

export class Locked extends Error {}

/** Opens a PDF for as long as `use` takes. PDFium reads only the ranges that it needs. */
export async function withPdf<Result>(
  source: Source,
  use: (pdf: OpenPdf) => Result,
): Promise<Result> {
  if (source.size >= 2 ** 31) throw new Flaw('not_decoded', 'it is over 2 GiB', {});
  const [library] = await Promise.all([
    loadPdfium(),
    source.size <= FETCHED_WHOLE && source.read(0, source.size),
  ]);
  let isStarved = false;
  const getBlock = library.pdfium.addFunction(
    (_self: number, position: number, pointer: number, length: number) => {
      try {
        return Number(
          source.readNow(position, length).copy(bytesAt(library, pointer, length)) === length,
        );
      } catch {
        isStarved = true;
        return 0;
      }
    },
    'iiiii',
  );
  const access = newStruct(library, [source.size, getBlock, 0]);
  let document = 0;
  try {
    document = library.FPDF_LoadCustomDocument(access, '');
    if (document) return use({ library, document, isStarved: () => isStarved });
    const isLocked = [NEEDS_PASSWORD, NEEDS_CERTIFICATE].includes(library.FPDF_GetLastError());
    throw isLocked ? new Locked() : new Flaw('not_decoded', 'it is damaged', {});
  } catch (error) {
    if (!(error instanceof Flaw || error instanceof Locked)) discardPdfium();
    throw error;
  } finally {
    if (document) library.FPDF_CloseDocument(document);
    library.pdfium.wasmExports.free(access);
    library.pdfium.removeFunction(getBlock);
  }
}

/** Undefined where the page cannot be read. They count from 1. */
export function withPage<Result>(
  { library, document }: OpenPdf,
  number: number,
  use: (page: number) => Result,
): Result | undefined {
  let page = library.FPDF_LoadPage(document, number - 1);
  // What is filled into a form is neither drawn nor text until it has been made part of the page.
  if (
    page &&
    library.FPDF_GetFormType(document) > 0 &&
    library.FPDFPage_Flatten(page, 0) === FLATTENED
  ) {
    library.FPDF_ClosePage(page);
    page = library.FPDF_LoadPage(document, number - 1);
  }
  if (!page) return undefined;
  try {
    return use(page);
  } finally {
    library.FPDF_ClosePage(page);
  }
}
