import { stringify } from 'csv-stringify/sync';
import type { Cell, Sheet } from './columns.js';

const ROWS_PER_CHUNK = 500;

/** A spreadsheet runs text that begins like this. After an apostrophe it does not. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

function toText(cell: Cell): string {
  if (cell instanceof Date) return cell.toISOString();
  return typeof cell === 'string' && FORMULA.test(cell) ? `'${cell}` : String(cell ?? '');
}

// Where the list separator is a semicolon, Excel would start a new cell, and so a formula, after a bare one.
const format = (rows: string[][]): Buffer =>
  Buffer.from(
    stringify(rows, {
      record_delimiter: 'windows',
      quoted_match: /[\r\n;\t]/,
      quoted_empty: rows[0]?.length === 1,
    }),
  );

export async function* writeCsv({ columns, rows }: Sheet): AsyncGenerator<Buffer> {
  // Without the byte-order mark Excel reads the file in the system's code page.
  yield Buffer.from('\ufeff');
  let chunk = [columns.map((column) => column.name)];
  for await (const row of rows) {
    if (chunk.push(row.map(toText)) < ROWS_PER_CHUNK) continue;
    yield format(chunk);
    chunk = [];
  }
  yield format(chunk);
}
