import { expect, test } from '@jest/globals';
import ExcelJS from 'exceljs';
import iconv from 'iconv-lite';
import { localClients } from '../../infra/local/clients.js';
import { list } from '../../lib/platform/storage/bucket.js';
import { compound, HTML } from '../support/documents.js';
import { coloursOf, quadrants, UPRIGHT } from '../support/images.js';
import { docx, openDocument, paragraph, pptx } from '../support/office.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ policies: { default: { visibility: ['private', 'public'] } } });
const TITLE = 'Año & día';
const LIMIT = 2 * 2 ** 20;

async function read(name, content, options) {
  const ada = stack.space();
  const file = await ada.upload(name, await content, options);
  const reply = await ada.call('GET', `/files/${file.id}/text`);
  expect(file.status).toBe('ready');
  return { ada, file, text: reply.body?.code ?? reply.text };
}

test('a Word file gives what is shown, in the order of reading, and its thumbnail', async () => {
  const cells = (...texts) =>
    `<w:tr>${texts.map((text) => `<w:tc>${paragraph(text)}</w:tc>`).join('')}</w:tr>`;
  const body = [
    '<w:p><w:pPr><w:tabs><w:tab/></w:tabs></w:pPr><w:r><w:t>Se</w:t></w:r><w:r><w:t>ñal</w:t><w:tab/><w:t>&lt;b></w:t><w:br/>',
    '<w:instrText>PAGE</w:instrText></w:r><w:del><w:r><w:delText>old</w:delText></w:r></w:del><w:ins><w:r><w:t>new</w:t></w:r></w:ins></w:p><w:p/>',
    `<w:tbl>${cells('a', 'b')}${cells('', '4')}</w:tbl>`,
    `<w:p><w:r><w:t>By</w:t></w:r><mc:AlternateContent><mc:Choice><w:txbxContent>${paragraph('A box')}</w:txbxContent></mc:Choice><mc:Fallback>${paragraph('A box')}</mc:Fallback></mc:AlternateContent></w:p>`,
  ];
  const { file, text } = await read(
    'a.docx',
    docx(body.join(''), await quadrants().jpeg().toBuffer()),
  );
  expect(text).toBe('Señal\t<b>\nnew\na\tb\n\t4\nBy\nA box\nA footnote\nThe header');
  expect(file).toMatchObject({
    document: { title: TITLE, pages: 3 },
    preview: { width: 128, height: 64 },
  });
  expect(await coloursOf((await request(file.preview.variants.thumb)).bytes)).toEqual(UPRIGHT);
});

test.each([false, true])(
  'a workbook gives its numbers, dates and results (1904: %s)',
  async (date1904) => {
    const book = new ExcelJS.Workbook();
    Object.assign(book, { title: TITLE, properties: { date1904 } });
    const sheet = book.addWorksheet('Orders');
    sheet.addRow([
      '鉛筆',
      1250,
      0.1 + 0.2,
      true,
      new Date('2026-01-31'),
      { formula: 'B1*2', result: 2500 },
    ]);
    sheet.addRow([
      undefined,
      { richText: [{ text: 'two ' }, { text: 'styles' }] },
      undefined,
      7.5,
      new Date('2026-01-31T09:30Z'),
    ]);
    sheet.getCell('D2').numFmt = '[Red]0.00 "days"';
    sheet.getCell('E2').numFmt = 'dd/mm/yyyy hh:mm';
    book.addWorksheet('Notes').addRow(['none', 1.5]).getCell(2).numFmt = '[h]:mm';
    const { file, text } = await read('a.xlsx', Buffer.from(await book.xlsx.writeBuffer()));
    expect(text).toBe(
      'Orders\n鉛筆\t1250\t0.3\tTRUE\t2026-01-31\t2500\n\ttwo styles\t\t7.5\t2026-01-31 09:30:00\fNotes\nnone\t36:00:00',
    );
    expect(file.document).toEqual({ title: TITLE });
  },
);

test('slides come as they are shown, with their notes', async () => {
  const { file, text } = await read('a.pptx', pptx());
  expect([text, file.document]).toEqual([
    'Welcome\nto all\nSmile\fThe end',
    { title: TITLE, pages: 2 },
  ]);
});

const cell = (text, repeated = 1) =>
  `<table:table-cell table:number-columns-repeated="${repeated}">${text && `<text:p>${text}</text:p>`}</table:table-cell>`;
const sheet = (name, cells, rows = 1) =>
  `<table:table table:name="${name}"><table:table-row table:number-rows-repeated="${rows}">${cells}</table:table-row></table:table>`;
const slide = (text) => `<draw:page><draw:frame><text:p>${text}</text:p></draw:frame></draw:page>`;

test.each([
  [
    'odt',
    'text',
    '<text:tracked-changes><text:p>old</text:p></text:tracked-changes><text:h>Title</text:h>\n<text:p>a<text:s text:c="2"/><text:span>b</text:span><svg:desc>A logo</svg:desc><text:tab/>c</text:p>',
    'Title\na  b\tc',
    4,
  ],
  [
    'ods',
    'spreadsheet',
    sheet('One', cell('7', 2) + cell('', 2) + cell('1.5') + cell('', 16_000)) +
      sheet(
        'Two',
        `${cell('x')}<table:table-cell office:date-value="2026-01-31"><text:p>31/1</text:p></table:table-cell>`,
        2,
      ),
    'One\n7\t7\t\t\t1.5\fTwo\nx\t2026-01-31\nx\t2026-01-31',
    undefined,
  ],
  ['odp', 'presentation', slide('First') + slide('Second'), 'First\fSecond', 2],
])('an .%s gives its text, title and thumbnail', async (extension, sort, body, wanted, pages) => {
  const thumbnail = { 'Thumbnails/thumbnail.png': await quadrants().png().toBuffer() };
  const { file, text } = await read(`a.${extension}`, openDocument(sort, body, thumbnail));
  expect([text, file.document]).toEqual([wanted, { title: TITLE, pages }]);
  expect(await coloursOf((await request(file.preview.variants.thumb)).bytes)).toEqual(UPRIGHT);
});

test.each([
  ['a.docx', () => compound('EncryptedPackage'), { encrypted: true }],
  [
    'a.odt',
    () =>
      openDocument('text', '', { 'META-INF/manifest.xml': '<m><manifest:encryption-data/></m>' }),
    { encrypted: true },
  ],
  ['unclosed.docx', () => docx('<w:p>'), undefined],
  ['entities.docx', () => docx(paragraph('&lol;')), undefined],
  ['deep.docx', () => docx('<a>'.repeat(100_000)), undefined],
  ['a.html', () => HTML, undefined],
  ['empty.txt', () => '', undefined],
])('%s, which cannot be read, is stored without text', async (name, make, document) => {
  const { file, text } = await read(name, make());
  expect([file.document, file.text, text]).toEqual([document, undefined, 'no_text']);
});

test.each([
  ['utf-8', '\ufeffJosé;€\r\nb\0;c'],
  ['utf-16le', '\ufeffJosé;€\r\nb;c'],
  ['windows-1252', 'José;€\r\nb;c'],
])('a text in %s is given in UTF-8', async (charset, content) => {
  expect((await read('a.csv', iconv.encode(content, charset))).text).toBe('José;€\nb;c');
});

test.each([
  ['a.txt', () => '語'.repeat(1e6)],
  ['b.txt', () => Buffer.from(`\ufeff${'語'.repeat(1e6)}`, 'utf16le')],
  ['a.docx', () => docx(paragraph('語'.repeat(1e6)))],
])('the text of a long %s ends at the limit, between two characters', async (name, make) => {
  const { file, text } = await read(name, make());
  expect([file.text, text === '語'.repeat(Math.floor(LIMIT / 3))]).toEqual([
    { truncated: true },
    true,
  ]);
});

test("a public file's text is not public, is not given in the trash, and is erased with the file", async () => {
  const { ada, file } = await read('a.docx', docx(paragraph('Secret')), { visibility: 'public' });
  const { storage, s3 } = localClients(stack.layout);
  const texts = async () =>
    (await list(storage.files)).objects
      .map(({ key }) => key)
      .filter((key) => key.includes(file.id) && key.endsWith('.text'));
  const [key, ...others] = await texts();
  expect([key.split('/')[0], others]).toEqual(['private', []]);
  expect([
    (await request(`${file.url}.text`)).status,
    (await request(new URL(`/${key}`, file.url))).status,
  ]).toEqual([404, 403]);

  await ada.ok('DELETE', `/files/${file.id}`);
  expect((await ada.call('GET', `/files/${file.id}/text`)).status).toBe(404);
  await ada.ok('DELETE', `/files/${file.id}?purge=true`);
  expect(await texts()).toEqual([]);
  s3.destroy();
});
