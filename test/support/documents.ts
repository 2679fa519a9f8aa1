import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import PDFDocument from 'pdfkit';
import yauzl from 'yauzl';
import { ZipFile } from 'yazl';
import { inPackage } from '../../infra/root.js';

export const PDF = Buffer.from(
  '%PDF-1.4\n1 0 obj\n<< /Type /Catalog >>\nendobj\ntrailer\n<< /Root 1 0 R >>\n%%EOF\n',
);
export const HTML = '<!DOCTYPE html><html><body><script>alert(1)</script></body></html>';
export const EXE = Buffer.concat([Buffer.from('MZ\x90\0\x03\0\0\0', 'latin1'), Buffer.alloc(200)]);

/** `streamed` leaves the sizes until after the data, as Google Docs does. */
export function zip(entries, streamed = false) {
  const archive = new ZipFile();
  for (const [name, content] of Object.entries(entries)) {
    if (streamed) archive.addReadStream(Readable.from([Buffer.from(content)]), name);
    else archive.addBuffer(Buffer.from(content), name, { compress: name !== 'mimetype' });
  }
  archive.end();
  return buffer(archive.outputStream);
}

export async function unzip(bytes) {
  const archive = await promisify(yauzl.fromBuffer)(bytes, {
    lazyEntries: true,
    strictFileNames: true,
  });
  const entries = new Map();
  await new Promise((resolve, reject) => {
    archive.on('end', resolve).on('error', reject);
    archive.on('entry', async (entry) => {
      const content = await buffer(await promisify(archive.openReadStream.bind(archive))(entry));
      entries.set(entry.fileName, {
        content,
        crc32: entry.crc32,
        compressed: entry.compressionMethod !== 0,
      });
      archive.readEntry();
    });
    archive.readEntry();
  });
  return entries;
}

export const contentTypes = (part, type) =>
  `<?xml version="1.0"?><Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"><Override PartName="/${part}" ContentType="${type}.main+xml"/></Types>`;

/** An old Office container with one named stream, its directory after `padding` sectors. */
export function compound(stream, padding = 0) {
  const file = Buffer.alloc(512 * (3 + padding));
  file.write('d0cf11e0a1b11ae1', 'hex');
  file.writeUInt16LE(9, 30);
  file.writeUInt32LE(1 + padding, 48);
  file.fill(0xff, 512, 1024);
  ['Root Entry', stream].forEach((name, index) => {
    const at = 512 * (2 + padding) + 128 * index;
    file.write(name, at, 'utf16le');
    file.fill(0xff, at + 68, at + 80);
    if (index === 0) file.writeUInt32LE(1, at + 76);
  });
  return file;
}

/** A format's first bytes, and padding. */
export const starting = (signature) =>
  Buffer.concat([Buffer.from(signature, 'latin1'), Buffer.alloc(300)]);

/** A PDF that a reader can open: pages of text in an embedded font, each with `picture(page)` if given. */
export async function report(pages, picture, options = {}) {
  const document = new PDFDocument({
    font: inPackage('dist/functions/fonts/DejaVuSans.ttf'),
    ...options,
  });
  for (let page = 1; page <= pages; page++) {
    if (page > 1) document.addPage();
    document.text(`Señal, page ${page}`);
    if (picture) document.image(await picture(page), { width: 400 });
  }
  document.end();
  return buffer(document);
}
