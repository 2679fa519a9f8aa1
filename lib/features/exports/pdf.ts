import { join } from 'node:path';
import PDFDocument from 'pdfkit';
import type { Field } from '../../rules/filter/fields.js';
import type { Cell, Sheet } from './columns.js';

const MARGIN = 36;
const PADDING = 4;
const FONT_SIZE = 8;
const LINE = 10.5;
const A4 = { long: 842, short: 595 };
const NARROWEST_SHARE = 46;

const share = ({ name, holds }: Field): number =>
  ({ name: 3.2, id: 2.6, sha256: 3, tags: 1.8, type: 2, visibility: 1.1, policy: 1.2 })[name] ??
  (holds === 'number' ? 1.3 : holds === 'date' ? 1.9 : 2);

const toText = (cell: Cell): string =>
  cell instanceof Date
    ? cell.toISOString().slice(0, 19).replace('T', ' ')
    : String(cell ?? '').normalize('NFC');

interface Typesetter {
  printable(text: string): string;
  wrap(text: string, width: number): string[];
}

function typesetter(doc: PDFKit.PDFDocument): Typesetter {
  // pdfkit has no public way to ask whether a font has a character.
  const { font } = (
    doc as unknown as { _font: { font: { hasGlyphForCodePoint(point: number): boolean } } }
  )._font;
  const widths = new Map<string, number>();
  const widthOf = (char: string): number =>
    widths.get(char) ?? widths.set(char, doc.widthOfString(char)).get(char) ?? 0;
  const printable = (text: string): string =>
    text
      .replace(/\r\n?/g, '\n')
      .replace(/[^ -~\n]/gu, (char) =>
        char === '\t'
          ? ' '
          : !/\p{Cc}/u.test(char) && font.hasGlyphForCodePoint(char.codePointAt(0) ?? 0)
            ? char
            : '\ufffd',
      );

  function wrapLine(text: string, width: number): string[] {
    const lines: string[] = [];
    let [line, used] = ['', 0];
    for (const word of text.split(/(?<=[ /._-])/)) {
      const chars = Array.from(word);
      const whole = chars.reduce((sum, char) => sum + widthOf(char), 0);
      for (const [at, char] of chars.entries()) {
        // A word moves to the next line if it fits there, and is broken only if it does not.
        const needed = at === 0 && whole <= width ? whole : widthOf(char);
        if (line && used + needed > width) {
          lines.push(line);
          [line, used] = ['', 0];
        }
        [line, used] = [line + char, used + widthOf(char)];
      }
    }
    return [...lines, line];
  }
  return {
    printable,
    wrap: (text, width) =>
      printable(text)
        .split('\n')
        .flatMap((line) => wrapLine(line, width)),
  };
}

/** `fonts` is the folder that holds DejaVu Sans, which covers Latin, Greek and Cyrillic. */
export async function* writePdf(
  { title, columns, rows }: Sheet,
  fonts: string,
): AsyncGenerator<Buffer> {
  const [regular, bold] = [join(fonts, 'DejaVuSans.ttf'), join(fonts, 'DejaVuSans-Bold.ttf')];
  const shares = columns.reduce((sum, column) => sum + share(column), 0);
  // With many columns the page grows, so that none gets too narrow to read.
  const inner = Math.max(A4.long - 2 * MARGIN, shares * NARROWEST_SHARE);
  const widths = columns.map((column) => (share(column) / shares) * inner);
  const bottom = A4.short - MARGIN - LINE;
  const doc = new PDFDocument({
    font: regular,
    size: [inner + 2 * MARGIN, A4.short],
    margin: 0,
    autoFirstPage: false,
    info: { Title: title },
  });
  const { printable, wrap } = typesetter(doc.fontSize(FONT_SIZE));
  const wrapRow = (cells: string[], tight = 1): string[][] =>
    cells.map((cell, at) => wrap(cell, ((widths[at] ?? 0) - 2 * PADDING) * tight));
  const header = wrapRow(
    columns.map(({ name }) => name),
    0.87,
  ).map((lines) => lines.slice(0, 6));
  let [y, top, page] = [0, 0, 0];

  const heightOf = (cells: string[][]): number =>
    Math.max(...cells.map((lines) => lines.length)) * LINE + 2 * PADDING;

  function draw(cells: string[][]): void {
    let x = MARGIN;
    cells.forEach((lines, at) => {
      const width = widths[at] ?? 0;
      lines.forEach((line, row) => {
        const left =
          columns[at]?.holds === 'number'
            ? x + width - PADDING - doc.widthOfString(line)
            : x + PADDING;
        if (line) doc.text(line, left, y + PADDING + row * LINE, { lineBreak: false });
      });
      x += width;
    });
    y += heightOf(cells);
    doc
      .moveTo(MARGIN, y)
      .lineTo(MARGIN + inner, y)
      .lineWidth(0.4)
      .stroke('#c9ced6');
  }

  function newPage(): void {
    doc.addPage().fillColor('#5b6472');
    const [label, foot] = [`Page ${++page}`, A4.short - MARGIN];
    doc.text(wrap(printable(title), inner - 80)[0] ?? '', MARGIN, foot, { lineBreak: false });
    doc.text(label, MARGIN + inner - doc.widthOfString(label), foot, { lineBreak: false });
    y = MARGIN;
    doc.rect(MARGIN, y, inner, heightOf(header)).fill('#e9edf2').fillColor('#111827').font(bold);
    draw(header);
    doc.font(regular);
    top = y;
  }

  newPage();
  for await (const row of rows) {
    let cells = wrapRow(row.map(toText));
    if (y + heightOf(cells) > bottom && y > top) newPage();
    // A row that is taller than a page goes on over the next.
    while (y + heightOf(cells) > bottom) {
      const fitting = Math.floor((bottom - y - 2 * PADDING) / LINE);
      draw(cells.map((lines) => lines.slice(0, fitting)));
      cells = cells.map((lines) => lines.slice(fitting));
      newPage();
    }
    draw(cells);
    for (let chunk: Buffer | null; (chunk = doc.read() as Buffer | null);) yield chunk;
  }
  doc.end();
  yield* doc as AsyncIterable<Buffer>;
}
