import { randomBytes } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { beforeAll, expect, test } from '@jest/globals';
import { parse } from 'csv-parse/sync';
import ExcelJS from 'exceljs';
import { extractText } from 'unpdf';
import { localClients } from '../../infra/local/clients.js';
import { erase } from '../../lib/platform/storage/bucket.js';
import { unzip } from '../support/documents.js';
import { quadrants } from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const NOTE = 'a "quoted", <b>&amp;</b>\r\nsecond line _x0041_ \u0001';
const COLUMNS = ['name', 'size', 'createdAt', 'tags', 'meta.note', 'meta.n', 'meta.ok'];
let ada, files;

beforeAll(async () => {
  ada = stack.space();
  files = await ada.seed([
    { name: '=SUM(1+1).txt', tags: ['a', 'b'], meta: { note: NOTE, n: -1.5, ok: true } },
    { name: 'Ελληνικά Привет 日本.txt', meta: { note: '@cmd;=1', n: '007' } },
    { name: 'left out.csv' },
  ]);
});

async function exported(space, order) {
  const started = await space.call('POST', '/exports', order);
  expect(started.status).toBe(202);
  const result = await space.ok('GET', `/exports/${started.body.id}?wait=20`);
  expect(result).toMatchObject({ status: 'ready' });
  return { ...(await request(result.url)), result };
}

const ORDER = { filter: "type = 'text/plain'", sort: 'name', columns: COLUMNS };
const readSheet = async (bytes) => (await new ExcelJS.Workbook().xlsx.load(bytes)).worksheets[0];
const readPages = async (bytes) => (await extractText(new Uint8Array(bytes))).text;

test('CSV has a byte-order mark, quotes what needs it, and holds no formula', async () => {
  const { bytes, headers, result } = await exported(ada, { format: 'csv', ...ORDER });
  expect(headers['content-disposition']).toMatch(/^attachment; filename=files-\d{8}-\d{6}\.csv$/);
  expect(result).toMatchObject({ progress: { done: 2, total: 2 }, size: bytes.length });
  expect(bytes.toString()).toMatch(/^\ufeffname,.*\r\n[^]*"'@cmd;=1"/);
  expect(parse(bytes, { bom: true })).toEqual([
    COLUMNS,
    ["'=SUM(1+1).txt", '4', files[0].createdAt, 'a, b', NOTE, '-1.5', 'true'],
    [files[1].name, '4', files[1].createdAt, '', "'@cmd;=1", '007', ''],
  ]);
});

test('XLSX has real numbers and dates, a frozen header, and text as text', async () => {
  const { bytes, headers } = await exported(ada, { format: 'xlsx', name: 'Año', ...ORDER });
  expect(headers['content-disposition']).toContain('A%C3%B1o.xlsx');
  const sheet = await readSheet(bytes);
  expect(sheet.views[0]).toMatchObject({ state: 'frozen', ySplit: 1 });
  const [header, first, second] = sheet.getRows(1, 3).map((row) => row.values.slice(1));
  // This reader leaves the format's own escapes in inline strings as they are.
  first[4] = first[4].replace(/_x([\dA-F]{4})_/g, (_, code) =>
    String.fromCharCode(parseInt(code, 16)),
  );
  expect([header, first, second[5]]).toEqual([
    COLUMNS,
    ['=SUM(1+1).txt', 4, new Date(files[0].createdAt), 'a, b', NOTE, -1.5, true],
    '007',
  ]);
});

test('PDF repeats its header, numbers its pages, and wraps', async () => {
  const eve = stack.space();
  await eve.seed([
    { name: files[1].name, meta: { note: `${'word '.repeat(1500)}END` } },
    ...Array.from({ length: 60 }, (_, n) => ({ name: `file-${n}.txt` })),
  ]);
  const pages = await readPages(
    (
      await exported(eve, {
        format: 'pdf',
        sort: 'createdAt',
        columns: ['name', 'size', 'meta.note'],
      })
    ).bytes,
  );
  expect(pages.length).toBeGreaterThan(3);
  pages.forEach((text, at) =>
    expect(text).toMatch(new RegExp(`Page ${at + 1}\\s+name size meta.note`)),
  );
  const text = pages.join('\n');
  expect(text).toContain('Ελληνικά Привет 日本.txt');
  expect([
    text.match(/word/g).length,
    text.match(/file-\d+/g).length,
    text.includes('END'),
  ]).toEqual([1500, 60, true]);
});

test('PDF shows the scripts of its fonts in their own direction, and marks any other', async () => {
  const names = [
    '请求书 報告',
    '見積もりカタログ',
    '보고서',
    'รายงาน',
    'تقرير سنوي',
    'ہے',
    'דוח שנתי',
    'ᠮᠣ',
  ];
  const eve = stack.space();
  await eve.seed(names.map((name) => ({ name })));
  const { bytes } = await exported(eve, { format: 'pdf', sort: 'createdAt', columns: ['name'] });
  // pdf.js puts what is drawn back into the order of reading.
  const [page] = await readPages(bytes);
  expect(page.normalize('NFKC').split('\n').slice(2)).toEqual([
    ...names.slice(0, -1),
    '\ufffd\ufffd',
  ]);
});

test('ZIP keeps folders and bytes, makes names distinct and safe, and stores what is compressed', async () => {
  const eve = stack.space();
  const [png, large] = [await quadrants().png().toBuffer(), randomBytes(20e6)];
  const names = [
    ['', 'a.txt'],
    ['', 'A.TXT'],
    ['', 'a.txt'],
    ['', 'docs'],
    ['docs', 'ñ 日本.txt'],
    ['Docs', 'b.txt'],
    ['C:/con', 'a?*.txt'],
    ['.. ', 'NUL.txt'],
  ];
  await eve.seed([
    ...names.map(([folder, name], n) => ({ folder, name, content: `text ${n}` })),
    { name: 'p.png', content: png },
    { name: 'empty', content: '' },
  ]);
  await eve.upload('large.bin', large);
  const entries = await unzip((await exported(eve, { format: 'zip', sort: 'createdAt' })).bytes);
  expect([...entries.keys()]).toEqual([
    'a.txt',
    'A (2).TXT',
    'a (3).txt',
    'docs',
    'docs (2)/ñ 日本.txt',
    'Docs (3)/b.txt',
    'C_/_con/a__.txt',
    '.._/_NUL.txt',
    'p.png',
    'empty',
    'large.bin',
  ]);
  expect(entries.get('A (2).TXT')).toMatchObject({
    content: Buffer.from('text 1'),
    compressed: true,
  });
  expect(entries.get('p.png')).toMatchObject({ content: png, compressed: false });
  expect(entries.get('large.bin').content.equals(large)).toBe(true);
  for (const entry of entries.values()) expect(entry.crc32).toBe(crc32(entry.content));
});

test('an empty result is a valid, empty document', async () => {
  const empty = async (format) =>
    (await exported(ada, { format, q: 'nothing', columns: ['name'] })).bytes;
  expect(parse(await empty('csv'), { bom: true })).toEqual([['name']]);
  expect((await readSheet(await empty('xlsx'))).rowCount).toBe(1);
  expect(await readPages(await empty('pdf'))).toEqual([expect.stringContaining('name')]);
  expect((await unzip(await empty('zip'))).size).toBe(0);
});

test('files that are purged meanwhile, or belong to another space, are skipped and reported', async () => {
  const eve = stack.space();
  const [kept, purged, vanishing] = await eve.seed([
    { name: 'kept' },
    { name: 'purged' },
    { name: 'vanishing' },
  ]);
  await eve.call('DELETE', `/files/${purged.id}?purge=true`);
  // What a job sees of a purge that lands after it has listed its files.
  const { storage, s3 } = localClients(stack.layout);
  await erase(storage.files, new URL(vanishing.url).pathname.slice(1));
  s3.destroy();
  const { bytes, result } = await exported(eve, {
    format: 'zip',
    ids: [purged.id, kept.id, vanishing.id, files[0].id],
  });
  expect([...(await unzip(bytes)).keys()]).toEqual(['kept']);
  expect(result.skipped).toEqual([purged.id, files[0].id, vanishing.id]);
  expect((await ada.call('GET', `/exports/${result.id}`)).status).toBe(404);
});

test.each([
  [{ format: 'doc' }, 'format'],
  [{ format: 'csv', columns: ['nmae'] }, 'columns'],
  [{ format: 'csv', filter: 'size >' }, 'filter'],
  [{ format: 'csv', name: 'a\nb' }, 'name'],
  [{ format: 'zip', view: 'pending' }, 'view'],
  [{ format: 'zip', ids: Array(10_001).fill('a') }, 'ids'],
])('bad export %# is refused at once', async (order, param) => {
  expect((await ada.call('POST', '/exports', order)).body.param).toBe(param);
});
