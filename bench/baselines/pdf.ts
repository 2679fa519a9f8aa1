// The bare library on the same work: a PDF's text and a picture of its first page, from S3 to S3.
import { readFileSync } from 'node:fs';
import { GetObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { init } from '@embedpdf/pdfium';
import sharp from 'sharp';
import { bytesAt, readString, type Pdfium } from '../../lib/content/pdf/memory.js';
import { FILES, INCOMING, s3 } from './aws/s3.js';

let loaded: Promise<Pdfium> | undefined;

export async function handler({
  key,
  wasm,
}: {
  key: string;
  wasm: string;
}): Promise<{ ms: number; characters: number }> {
  const library = await (loaded ??= init({ wasmBinary: readFileSync(wasm) }).then(
    (made) => (made.PDFiumExt_Init(), made as unknown as Pdfium),
  ));
  const { Body } = await s3.send(new GetObjectCommand({ Bucket: INCOMING, Key: key }));
  const bytes = Buffer.from((await Body?.transformToByteArray()) ?? []);
  const start = performance.now();
  const pointer = library.pdfium.wasmExports.malloc(bytes.length);
  bytes.copy(bytesAt(library, pointer, bytes.length));
  const document = library.FPDF_LoadMemDocument(pointer, bytes.length, '');

  const raw = { width: 618, height: 800, channels: 4 } as const;
  const bitmap = library.FPDFBitmap_Create(raw.width, raw.height, 1);
  library.FPDFBitmap_FillRect(bitmap, 0, 0, raw.width, raw.height, 0xffffffff);
  const pages = Array.from({ length: library.FPDF_GetPageCount(document) }, (_, at) => {
    const page = library.FPDF_LoadPage(document, at);
    if (at === 0) library.FPDF_RenderPageBitmap(bitmap, page, 0, 0, raw.width, raw.height, 0, 0x11);
    const letters = library.FPDFText_LoadPage(page);
    const count = library.FPDFText_CountChars(letters);
    const text = readString(library, 2 * count + 2, (to) =>
      library.FPDFText_GetText(letters, 0, count, to),
    );
    library.FPDFText_ClosePage(letters);
    library.FPDF_ClosePage(page);
    return text;
  });
  const pixels = Buffer.from(
    bytesAt(library, library.FPDFBitmap_GetBuffer(bitmap), 4 * raw.width * raw.height),
  );
  library.FPDFBitmap_Destroy(bitmap);
  library.FPDF_CloseDocument(document);
  library.pdfium.wasmExports.free(pointer);
  const [text, picture] = [
    pages.join('\f'),
    await sharp(pixels, { raw }).jpeg({ quality: 90 }).toBuffer(),
  ];
  const ms = performance.now() - start;

  await Promise.all(
    [text, picture].map((made, at) =>
      s3.send(new PutObjectCommand({ Bucket: FILES, Key: `bench/${at}`, Body: made })),
    ),
  );
  return { ms, characters: text.length };
}
