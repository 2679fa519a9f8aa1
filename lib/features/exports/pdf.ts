import { join } from 'node:path';
import PDFDocument from 'pdfkit';
import type { Field } from '../../rules/filter/fields.js';
import type { Cell, Sheet } from './columns.js';
import { createTypesetter, REGULAR, type Line } from './typesetter.js';

const MARGIN = 36;
const PADDING = 4;
const FONT_SIZE = 8;
const LINE = 10.5;
const BASELINE = 7.4;
const A4 = { long: 842, short: 595 };
const NARROWEST_SHARE = 46;

const share = ({ name, holds }: Field): number =>
  ({ name: 3.2, id: 2.6, sha256: 3, tags: 1.8, type: 2, visibility: 1.1, policy: 1.2 })[name] ??
  (holds === 'number' ? 1.3 : holds === 'date' ? 1.9 : 2);

const toText = (cell: Cell): string =>
  cell instanceof Date
    ? cell.toISOString().slice(0, 19).replace('T', ' ')
    : String(cell ?? '').normalize('NFC');

/** `fonts` is the folder that holds them. */
export async function* writePdf(
  { title, columns, rows }: Sheet,
  fonts: string,
): AsyncGenerator<Buffer> {
  const shares = columns.reduce((sum, column) => sum + share(column), 0);
  // With many columns the page grows, so that none gets too narrow to read.
  const inner = Math.max(A4.long - 2 * MARGIN, shares * NARROWEST_SHARE);
  const widths = columns.map((column) => (share(column) / shares) * inner);
  const bottom = A4.short - MARGIN - LINE;
  const doc = new PDFDocument({
    font: join(fonts, REGULAR),
    size: [inner + 2 * MARGIN, A4.short],
    margin: 0,
    autoFirstPage: false,
    info: { Title: title },
  });
  doc.fontSize(FONT_SIZE);
  const [regular, bold] = [createTypesetter(doc, fonts), createTypesetter(doc, fonts, true)];
  const wrapRow = (cells: string[], type = regular): Line[][] =>
    cells.map((cell, at) => type.wrap(cell, (widths[at] ?? 0) - 2 * PADDING));
  const header = wrapRow(
    columns.map(({ name }) => name),
    bold,
  ).map((lines) => lines.slice(0, 6));
  let [y, top, page] = [0, 0, 0];

  const heightOf = (cells: Line[][]): number =>
    Math.max(...cells.map((lines) => lines.length)) * LINE + 2 * PADDING;

  function draw(cells: Line[][]): void {
    let x = MARGIN;
    cells.forEach((lines, at) => {
      const width = widths[at] ?? 0;
      lines.forEach((line, row) => {
        const left =
          columns[at]?.holds === 'number'
            ? x + width - PADDING - regular.widthOf(line)
            : x + PADDING;
        regular.draw(line, left, y + PADDING + BASELINE + row * LINE);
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
    const foot = A4.short - MARGIN + BASELINE;
    const [label = []] = regular.wrap(`Page ${++page}`, inner);
    regular.draw(regular.wrap(title, inner - 80)[0] ?? [], MARGIN, foot);
    regular.draw(label, MARGIN + inner - regular.widthOf(label), foot);
    y = MARGIN;
    doc.rect(MARGIN, y, inner, heightOf(header)).fill('#e9edf2').fillColor('#111827');
    draw(header);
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
