import { Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import { DAY } from '../../contract/limits.js';
import type { Cell, Sheet } from './columns.js';

/**
 * The five parts that a one-sheet workbook needs, written out here because the XLSX libraries
 * either build the sheet in memory or do not wait for a slow destination.
 */
const HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;

const relationships = (...targets: [role: string, path: string][]): string =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${targets
    .map(
      ([role, path], at) =>
        `<Relationship Id="rId${at + 1}" Type="${RELATIONSHIPS}/${role}" Target="${path}"/>`,
    )
    .join('')}</Relationships>`;

const override = (path: string, role: string): string =>
  `<Override PartName="/xl/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${role}+xml"/>`;

const STYLE = { header: 1, date: 2, text: 3 };

const FIXED_PARTS = {
  '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>${override('workbook.xml', 'sheet.main')}${override('worksheets/sheet1.xml', 'worksheet')}${override('styles.xml', 'styles')}</Types>`,
  '_rels/.rels': relationships(['officeDocument', 'xl/workbook.xml']),
  'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><sheets><sheet name="Files" sheetId="1" r:id="rId1"/></sheets></workbook>`,
  'xl/_rels/workbook.xml.rels': relationships(
    ['worksheet', 'worksheets/sheet1.xml'],
    ['styles', 'styles.xml'],
  ),
  'xl/styles.xml': [
    `<styleSheet ${MAIN}><numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts>`,
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>',
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>',
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>',
    '<cellStyleXfs count="1"><xf/></cellStyleXfs>',
    '<cellXfs count="4"><xf/><xf fontId="1" applyFont="1"/><xf numFmtId="164" applyNumberFormat="1"/><xf numFmtId="49" applyNumberFormat="1"/></cellXfs>',
    '</styleSheet>',
  ].join(''),
};

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' };
const DAYS_BEFORE_1970 = 25_569;
const LONGEST_CELL = 32_767;

/** XML cannot hold most control characters. Excel writes them as `_x0001_`, and so must escape that too. */
const escape = (text: string): string =>
  text
    .slice(0, LONGEST_CELL)
    .replace(
      /_(?=x[\da-f]{4}_)|[^\t\n\r -\ufffd]/gi,
      (char) => `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
    )
    .replace(/[&<>\r]/g, (char) => ENTITIES[char] ?? char);

const letters = (column: number): string =>
  (column >= 26 ? letters(Math.floor(column / 26) - 1) : '') +
  String.fromCharCode(65 + (column % 26));

function cellXml(cell: Cell, reference: string, textStyle: number): string {
  if (cell === undefined || cell === '') return '';
  if (cell instanceof Date)
    return `<c r="${reference}" s="${STYLE.date}"><v>${cell.getTime() / DAY + DAYS_BEFORE_1970}</v></c>`;
  if (typeof cell === 'number') return `<c r="${reference}"><v>${cell}</v></c>`;
  if (typeof cell === 'boolean') return `<c r="${reference}" t="b"><v>${Number(cell)}</v></c>`;
  return `<c r="${reference}" s="${textStyle}" t="inlineStr"><is><t xml:space="preserve">${escape(cell)}</t></is></c>`;
}

const rowXml = (cells: Cell[], row: number, textStyle: number): string =>
  `<row r="${row}">${cells.map((cell, column) => cellXml(cell, letters(column) + row, textStyle)).join('')}</row>`;

async function* sheetXml({ columns, rows }: Sheet): AsyncGenerator<Buffer> {
  const widths = columns.map(({ name, holds }, at) => {
    const width = name === 'name' ? 40 : holds === 'number' ? 14 : holds === 'date' ? 20 : 28;
    return `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`;
  });
  let xml =
    `${HEAD}<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0">` +
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>' +
    `<cols>${widths.join('')}</cols><sheetData>${rowXml(
      columns.map(({ name }) => name),
      1,
      STYLE.header,
    )}`;
  let row = 1;
  for await (const cells of rows) {
    xml += rowXml(cells, ++row, STYLE.text);
    if (xml.length < 100_000) continue;
    yield Buffer.from(xml);
    xml = '';
  }
  yield Buffer.from(`${xml}</sheetData></worksheet>`);
}

export function writeXlsx(sheet: Sheet): Readable {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  for (const [path, xml] of Object.entries(FIXED_PARTS))
    zip.addBuffer(Buffer.from(HEAD + xml), path);
  const rows = Readable.from(sheetXml(sheet), { objectMode: false }).on('error', (error) =>
    output.destroy(error),
  );
  zip.addReadStream(rows, 'xl/worksheets/sheet1.xml');
  zip.end();
  return output.on('close', () => rows.destroy());
}
