import type { TextWriter } from '../kind/text.js';
import { linksOf, pathOf, prefixed, type Listener, type Parts } from './parts.js';

const MARKS = new Map(
  Object.entries({ tab: '\t', ptab: '\t', br: '\n', cr: '\n', noBreakHyphen: '-' }),
);

/** Word and PowerPoint write their paragraphs and tables with the same names. */
const paragraphsTo = (writer: TextWriter): Listener => ({
  // A second copy for older programs, text that was moved or deleted, tab stops, readings above characters, and slide numbers.
  skips: ['Fallback', 'moveFrom', 'del', 'pPr', 'rt', 'fld'],
  // A text box stands inside its paragraph.
  open: (name) =>
    name === 'txbxContent' ? writer.endParagraph() : writer.add(MARKS.get(name) ?? ''),
  text: (text, parent) => void (parent === 't' && writer.add(text)),
  close(name) {
    if (name === 'p') writer.endParagraph();
    else if (name === 'tc') writer.endCells(1);
    else if (name === 'tr') writer.endRow();
  },
});

/** The body, then its notes, then what stands on every page. */
export async function readWord(parts: Parts, main: string): Promise<void> {
  const links = await linksOf(parts, main);
  const beside = ['footnotes', 'endnotes', 'header', 'footer'].flatMap((role) =>
    links.filter((link) => link.role === role),
  );
  for (const path of new Set([main, ...beside.map((link) => link.path)]))
    await parts.parse(path, paragraphsTo(parts.writer));
}

/** Each slide with its speaker's notes is a page. Gives how many there are. */
export async function readSlides(parts: Parts, main: string): Promise<number> {
  const paths = new Map((await linksOf(parts, main)).map(({ id, path }) => [id, path]));
  const slides: string[] = [];
  await parts.parse(main, {
    skips: ['extLst'],
    open: (name, attributes) =>
      void (name === 'sldId' && slides.push(paths.get(prefixed(attributes, 'id')) ?? '')),
  });
  for (const slide of slides) {
    await parts.parse(slide, paragraphsTo(parts.writer));
    await parts.parse(
      pathOf(await linksOf(parts, slide), 'notesSlide'),
      paragraphsTo(parts.writer),
    );
    parts.writer.endPage();
  }
  return slides.length;
}
