import { readFileSync } from 'node:fs';
import { init } from '@embedpdf/pdfium';
import { assetPath } from '../kind/assets.js';
import { supplyFonts } from './fonts.js';
import type { Pdfium } from './memory.js';

let loaded: Promise<Pdfium> | undefined;

async function load(): Promise<Pdfium> {
  const library = (await init({
    wasmBinary: readFileSync(assetPath('pdfium.wasm')),
  })) as unknown as Pdfium;
  library.PDFiumExt_Init();
  supplyFonts(library);
  return library;
}

export const loadPdfium = (): Promise<Pdfium> => (loaded ??= load());

/** After an error in the middle of a call, its memory cannot be trusted with the next file. */
export const discardPdfium = (): void => void (loaded = undefined);
