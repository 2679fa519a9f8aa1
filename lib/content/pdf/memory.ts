import type { WrappedPdfiumModule } from '@embedpdf/pdfium';

/** The parts of Emscripten's runtime that are used. The package's own types need `@types/emscripten`. */
interface Runtime {
  /** Replaced whenever the memory grows, so it must not be kept. */
  HEAPU8: Uint8Array<ArrayBuffer>;
  wasmExports: { malloc(size: number): number; free(pointer: number): void };
  addFunction(callback: (...numbers: number[]) => number | void, signature: string): number;
  removeFunction(pointer: number): void;
}

export type Pdfium = Omit<WrappedPdfiumModule, 'pdfium'> & { pdfium: Runtime };

/** A view of the library's memory, good until its next call. */
export const bytesAt = ({ pdfium }: Pdfium, pointer: number, length: number): Buffer =>
  Buffer.from(pdfium.HEAPU8.buffer, pointer >>> 0, length);

/** Writes a C struct of 32-bit fields, which the caller frees. */
export function newStruct(library: Pdfium, fields: number[]): number {
  const pointer = library.pdfium.wasmExports.malloc(4 * fields.length);
  fields.forEach((field, at) =>
    bytesAt(library, pointer, 4 * fields.length).writeUInt32LE(field, 4 * at),
  );
  return pointer;
}

/** The text that `fill` writes into so many bytes, as UTF-16 that ends in a zero. */
export function readString(
  library: Pdfium,
  length: number,
  fill: (pointer: number) => void,
): string {
  const { malloc, free } = library.pdfium.wasmExports;
  const pointer = malloc(length);
  bytesAt(library, pointer, length).fill(0);
  fill(pointer);
  const text = bytesAt(library, pointer, length).toString('utf16le');
  free(pointer);
  return text.replaceAll('\0', '');
}
