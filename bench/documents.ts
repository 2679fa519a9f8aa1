import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import { ZipFile } from 'yazl';
import { inPackage } from '../infra/root.js';
import { createRandom } from './dataset.js';

const random = createRandom(3);
const word = (): string => Math.floor(random() ** 3 * 36 ** 6).toString(36);
const sentence = (words: number): string => Array.from({ length: words }, word).join(' ');

/** Each page has 250 words, so that a thousand stay under the limit of text and are all read. */
export function pdfOf(pages: number): Promise<Buffer> {
  const document = new PDFDocument({
    font: inPackage('dist/functions/fonts/DejaVuSans.ttf'),
    autoFirstPage: false,
  });
  for (let page = 0; page < pages; page++) document.addPage().text(sentence(250));
  document.end();
  return buffer(document);
}

export function docxOf(paragraphs: number): Promise<Buffer> {
  const body = Array.from(
    { length: paragraphs },
    () => `<w:p><w:pPr><w:jc w:val="both"/></w:pPr><w:r><w:t>${sentence(7)}</w:t></w:r></w:p>`,
  );
  const zip = new ZipFile();
  const parts = {
    '[Content_Types].xml': '<Types/>',
    '_rels/.rels':
      '<Relationships><Relationship Type="a/officeDocument" Target="word/document.xml"/></Relationships>',
    'word/document.xml': `<w:document><w:body>${body.join('')}</w:body></w:document>`,
  };
  for (const [name, xml] of Object.entries(parts)) zip.addBuffer(Buffer.from(xml), name);
  zip.end();
  return buffer(zip.outputStream);
}

/** About 1 GiB and half an hour of H.264 with sound, its index at the end. Undefined where `ffmpeg` is not installed. */
export function longFilm(folder: string): Buffer | undefined {
  const [clip, film] = [join(folder, 'clip.mp4'), join(folder, 'film.mp4')];
  const ffmpeg = (args: string, ...paths: string[]): boolean =>
    spawnSync('ffmpeg', [
      '-y',
      ...args.split(' ').map((arg) => (arg === 'PATH' ? (paths.shift() ?? '') : arg)),
    ]).status === 0;
  const isMade =
    ffmpeg(
      '-f lavfi -i testsrc2=s=1280x720:r=30,noise=alls=30:allf=t -f lavfi -i sine -t 10 -preset ultrafast -b:v 4700k -maxrate 4700k -bufsize 1M PATH',
      clip,
    ) &&
    ffmpeg(
      `-stream_loop ${Math.floor(2 ** 30 / readFileSync(clip).length)} -i PATH -c copy PATH`,
      clip,
      film,
    );
  return isMade ? readFileSync(film) : undefined;
}
