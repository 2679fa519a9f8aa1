import type { DocumentFacts } from '../../contract/file.js';
import { oneLine } from '../kind/text.js';
import { prefixed, valueIn, type Attributes, type Parts } from './parts.js';

const MOST_REPEATS = 100;
const MARKS = new Map(Object.entries({ tab: '\t', 'line-break': '\n' }));
const SKIPPED = [
  'automatic-styles',
  'tracked-changes',
  'annotation',
  'note-citation',
  'ruby-text',
  'binary-data',
  'page-number',
  'content-validations',
  'title',
  'desc',
];

const repeats = (count: string | undefined): number =>
  Math.min(Math.max(Math.floor(Number(count)) || 1, 1), MOST_REPEATS);

/** Gives the number of slides. */
async function readContent(parts: Parts): Promise<number> {
  const { writer } = parts;
  let [paragraphs, slides, isSpreadsheet] = [0, 0, false];
  // Equal neighbours are written as one cell or row, which says how many it stands for.
  let cell = { copies: 1, text: '', isDate: false };
  let row = { copies: 1, text: '' };
  function add(text: string): void {
    writer.add(text);
    if (writer.isFull()) return;
    if (cell.copies > 1) cell.text += text;
    if (row.copies > 1) row.text += text;
  }
  function startCell(attributes: Attributes): void {
    const date = prefixed(attributes, 'date-value');
    cell = {
      copies: repeats(prefixed(attributes, 'number-columns-repeated')),
      text: '',
      isDate: date !== undefined,
    };
    add(date?.replace('T', ' ') ?? '');
  }
  function endCell(): void {
    const { copies, text } = cell;
    cell = { copies: 1, text: '', isDate: false };
    for (let copy = 1; copy <= copies; copy++) {
      if (copy > 1) add(text);
      writer.endCells(1);
      if (row.copies > 1) row.text += '\t';
    }
  }
  function endRow(): void {
    writer.endRow();
    for (let copy = 1; copy < row.copies; copy++) {
      writer.add(row.text.trimEnd());
      writer.endRow();
    }
    row = { copies: 1, text: '' };
  }

  await parts.parse('content.xml', {
    skips: SKIPPED,
    open(name, attributes) {
      if (name === 'p' || name === 'h') {
        // A footnote or a frame stands inside its paragraph.
        if (paragraphs++ > 0) writer.endParagraph();
      } else if (name === 's') add(' '.repeat(repeats(prefixed(attributes, 'c'))));
      else if (name.endsWith('table-cell')) startCell(attributes);
      else if (name === 'table-row')
        row.copies = repeats(prefixed(attributes, 'number-rows-repeated'));
      else if (name === 'spreadsheet') isSpreadsheet = true;
      else if (name === 'table' && isSpreadsheet) {
        add(prefixed(attributes, 'name') ?? '');
        writer.endRow();
      } else add(MARKS.get(name) ?? '');
    },
    text: (text) => void (paragraphs > 0 && !cell.isDate && add(text.replace(/[ \t\r\n]+/g, ' '))),
    close(name) {
      if (name === 'p' || name === 'h') {
        paragraphs--;
        writer.endParagraph();
      } else if (name.endsWith('table-cell')) endCell();
      else if (name === 'table-row') endRow();
      else if (name === 'page' || (name === 'table' && isSpreadsheet)) writer.endPage();
      if (name === 'page') slides++;
    },
  });
  return slides;
}

export async function readOpenDocument(parts: Parts): Promise<DocumentFacts> {
  let encrypted = false;
  await parts.parse('META-INF/manifest.xml', {
    open: (name) => void (encrypted ||= name === 'encryption-data'),
  });
  if (encrypted) return { encrypted };

  const title = oneLine(await valueIn(parts, 'meta.xml', 'title'));
  let stated: string | undefined;
  await parts.parse('meta.xml', {
    open: (_, attributes) => void (stated ??= prefixed(attributes, 'page-count')),
  });
  const slides = await readContent(parts);
  return { title, pages: (!parts.writer.isFull() && slides) || Number(stated) };
}
