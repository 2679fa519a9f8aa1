import type { DocumentFacts } from '../../contract/file.js';
import { MiB } from '../../contract/limits.js';
import { nothingFound, together, type Examined, type Original } from '../kind/kind.js';
import { createTextWriter, oneLine } from '../kind/text.js';
import { openArchive, type Archive } from './archive.js';
import { readOpenDocument } from './open-document.js';
import { readSlides, readWord } from './paragraphs.js';
import { linksOf, partsOf, pathOf, valueIn, type Parts } from './parts.js';
import { readWorkbook } from './workbook.js';

const LARGEST_THUMBNAIL = 8 * MiB;

async function thumbnailIn(archive: Archive, path: string | undefined): Promise<Examined> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of archive.read(path ?? '')) {
    if ((size += piece.length) > LARGEST_THUMBNAIL) return nothingFound();
    pieces.push(piece);
  }
  return size === 0
    ? nothingFound()
    : (await import('../image/preview.js')).embeddedPreview(Buffer.concat(pieces));
}

async function readMicrosoft(
  parts: Parts,
  type: string,
): Promise<DocumentFacts & { thumbnail?: string }> {
  const links = await linksOf(parts, '');
  const main = pathOf(links, 'officeDocument');
  if (!main) throw new Error('it has no main part');
  const title = oneLine(await valueIn(parts, pathOf(links, 'core-properties'), 'title'));
  let pages = Number(await valueIn(parts, pathOf(links, 'extended-properties'), 'Pages'));
  if (/spreadsheet|excel/.test(type)) await readWorkbook(parts, main);
  else if (/presentation|powerpoint/.test(type)) pages = await readSlides(parts, main);
  else await readWord(parts, main);
  return { title, pages, thumbnail: pathOf(links, 'thumbnail') };
}

export async function examineOffice({ source, type }: Original): Promise<Examined> {
  // Office wraps a file that has a password in its old container.
  if ((await source.read(0, 4)).toString('hex') === 'd0cf11e0')
    return { facts: { document: { encrypted: true } }, derived: new Map() };

  const archive = await openArchive(source);
  const parts = partsOf(archive, createTextWriter());
  const {
    thumbnail,
    pages = 0,
    ...more
  } = type.includes('opendocument')
    ? { ...(await readOpenDocument(parts)), thumbnail: 'Thumbnails/thumbnail.png' }
    : await readMicrosoft(parts, type);
  const document = { pages: Number.isSafeInteger(pages) && pages > 0 ? pages : undefined, ...more };
  return together(
    { facts: { document }, derived: new Map() },
    parts.writer.finish(),
    await thumbnailIn(archive, thumbnail),
  );
}
