import { randomBytes } from 'node:crypto';
import { expect, test } from '@jest/globals';
import iconv from 'iconv-lite';
import { compound, contentTypes, EXE, HTML, PDF, starting, zip } from '../support/documents.js';
import { fixture, quadrants, quadrantsSvg } from '../support/images.js';
import { eventually, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const accepts = {
  images: ['image/*'],
  csv: ['text/csv'],
  text: ['text/*'],
  pdf: ['.pdf'],
  word: ['.doc', '.docx'],
  jpg: ['image/jpg'],
  odd: ['.kmz', '.xyz1', '.ts'],
};
const stack = useStack({
  policies: Object.fromEntries(Object.entries(accepts).map(([name, accept]) => [name, { accept }])),
});

const OFFICE = 'application/vnd.openxmlformats-officedocument';
const [DOCX, XLSX] = [`${OFFICE}.wordprocessingml.document`, `${OFFICE}.spreadsheetml.sheet`];
const ODT = 'application/vnd.oasis.opendocument.text';
const CSV = 'name,city\r\nAda,London\r\n';
const [jpeg, png, webp] = await Promise.all(
  ['jpeg', 'png', 'webp'].map((format) => quadrants().toFormat(format).toBuffer()),
);
const docx = await zip({
  '[Content_Types].xml': contentTypes('word/document.xml', DOCX),
  'word/document.xml': '<w/>',
});
const google = await zip(
  {
    'xl/media/image1.png': randomBytes(3e6),
    'xl/workbook.xml': '<w/>',
    '[Content_Types].xml': contentTypes('xl/workbook.xml', XLSX),
  },
  true,
);
const odt = await zip({ mimetype: ODT, 'content.xml': '<c/>' });
const plainZip = await zip({ 'a.txt': 'a' });
const mp4 = starting('\0\0\0\x18ftypmp42\0\0\0\0mp42isom');

const cases = (rows) =>
  rows.map(([name, content, type, options = {}]) => ({ name, content, type, options }));

test.each(
  cases([
    ['windows.csv', CSV, 'text/csv', { policy: 'csv', type: 'application/vnd.ms-excel' }],
    ['windows-export', CSV, 'text/csv', { policy: 'csv', type: 'application/vnd.ms-excel' }],
    ['undeclared.CSV', CSV, 'text/csv', { policy: 'csv', type: '' }],
    ['empty.csv', '', 'text/csv', { policy: 'csv' }],
    ['empty', '', 'application/octet-stream'],
    ['tags.csv', '<b>,bold\n<svg>,picture\n', 'text/csv', { policy: 'csv' }],
    ['stray.csv', `${CSV}x\0y,z\x1a`, 'text/csv', { policy: 'csv' }],
    ...[
      'BMW,Munich',
      'MZ,Mozambique',
      'ID3,tag',
      'GIF89a,format',
      '%PDF,format',
      'II,two',
      'fLaC,codec',
      'OggS,page',
      '%!,odd',
    ].map((line) => [`${line.slice(0, 2)}.csv`, `${line}\n${CSV}`, 'text/csv', { policy: 'csv' }]),
    ['BMW', 'BMW makes cars, and has done so for a long time.\n', 'text/plain'],
    [
      'README.md',
      '<p align="center"><img src="a.png"></p>\n\n# Title\n',
      'text/markdown',
      { policy: 'text' },
    ],
    ['data.json', '\ufeff{"a":1}', 'application/json'],
    ['data', '{"a":1}', 'application/json'],
    ['letter.rtf', '{\\rtf1\\ansi Hello}', 'application/rtf'],
    ['track.gpx', '<?xml version="1.0"?>\n<gpx></gpx>', 'application/gpx+xml'],
    ['PHOTO.JPG', jpeg, 'image/jpeg', { policy: 'jpg', type: 'image/jpg' }],
    ['photo', jpeg, 'image/jpeg', { policy: 'images', type: 'application/octet-stream' }],
    ['scan 2026.01.31', PDF, 'application/pdf', { policy: 'pdf' }],
    [
      'padded.pdf',
      Buffer.concat([Buffer.from('\r\n\r\n'), PDF]),
      'application/pdf',
      { policy: 'pdf' },
    ],
    ['png.jpg', png, 'image/png', { policy: 'images', type: 'image/jpeg' }],
    ['webp.jpg', webp, 'image/webp', { policy: 'images' }],
    ['IMG_1.HEIC', fixture('quadrants.heic'), 'image/heic', { policy: 'images', type: '' }],
    [
      'comment.svg',
      `<?xml version="1.0"?>\n<!-- ${'licence '.repeat(400)} -->\n${quadrantsSvg()}`,
      'image/svg+xml',
      { policy: 'images' },
    ],
    [
      'doctype.svg',
      `<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [<!ENTITY a "b">]>${quadrantsSvg()}`,
      'image/svg+xml',
      { policy: 'images' },
    ],
    [
      'utf16.svg',
      Buffer.from(`\ufeff${quadrantsSvg()}`, 'utf16le'),
      'image/svg+xml',
      { policy: 'images' },
    ],
    [
      'sprites.svg',
      '<svg xmlns="http://www.w3.org/2000/svg"><symbol id="a"/></svg>',
      'image/svg+xml',
      { policy: 'images' },
    ],
    ['layers.psd', starting('8BPS\0\x01'), 'image/vnd.adobe.photoshop', { policy: 'images' }],
    ['favicon.ico', starting('\0\0\x01\0\x01\0'), 'image/x-icon', { policy: 'images' }],
    ['old.doc', compound('WordDocument'), 'application/msword', { policy: 'word' }],
    ['large', compound('WordDocument', 6000), 'application/msword', { policy: 'word' }],
    ['sheet.doc', compound('Workbook'), 'application/vnd.ms-excel'],
    ['unclear.ppt', compound('Other'), 'application/vnd.ms-powerpoint'],
    ['locked.docx', compound('EncryptedPackage'), DOCX, { policy: 'word' }],
    ['new.docx', docx, DOCX, { policy: 'word' }],
    ['google', google, XLSX],
    ['writer.odt', odt, ODT],
    ['song.mp3', starting('\xff\xfb\x90\x64'), 'audio/mpeg'],
    ['take.wav', starting('RIFF\x24\x01\0\0WAVEfmt '), 'audio/wav', { type: 'audio/x-wav' }],
    ['clip.mp4', mp4, 'video/mp4'],
    ['memo.m4a', mp4, 'audio/mp4'],
    ['clip.MOV', starting('\0\0\0\x14ftypqt  \0\0\0\0qt  '), 'video/quicktime'],
    ['map.kmz', plainZip, 'application/zip', { policy: 'odd' }],
    ['own.xyz1', starting('\x01\x02\x03'), 'application/octet-stream', { policy: 'odd' }],
    ['code.ts', 'export {};\n', 'text/plain', { policy: 'odd' }],
    ['page.png', HTML, 'text/html'],
    ['program.pdf', EXE, 'application/x-msdownload'],
  ]),
)('$name is accepted as $type', async ({ name, content, type, options }) => {
  const file = await stack.space().upload(name, content, options);
  expect([file.error, file.status, file.type]).toEqual([undefined, 'ready', type]);
});

test.each(
  cases([
    [
      'real.xls',
      compound('Workbook'),
      'type_not_accepted',
      { policy: 'csv', type: 'application/vnd.ms-excel' },
    ],
    ['sheet.csv', compound('Workbook'), 'type_not_accepted', { policy: 'csv' }],
    ['page.csv', HTML, 'type_mismatch', { policy: 'csv' }],
    [
      'utf16.csv',
      Buffer.from(`\ufeff \n<!-- x -->${HTML}`, 'utf16le'),
      'type_mismatch',
      { policy: 'csv' },
    ],
    ['hidden.csv', `<!--${' '.repeat(70_000)}-->${HTML}`, 'type_mismatch', { policy: 'csv' }],
    ['spaced.csv', ' '.repeat(70_000) + HTML, 'type_mismatch', { policy: 'csv' }],
    ['picture.csv', quadrantsSvg(), 'type_mismatch', { policy: 'csv' }],
    ['program.csv', EXE, 'type_mismatch', { policy: 'csv' }],
    ['script.csv', '#!/bin/sh\necho hi\n', 'type_mismatch', { policy: 'csv' }],
    ['linux.xyz1', starting('\x7fELF\x02\x01'), 'type_mismatch', { policy: 'odd', type: 'a/b' }],
    ['installer.doc', compound('\u4840\u3f3f'), 'type_mismatch', { policy: 'word' }],
    ['archive.docx', plainZip, 'type_not_accepted', { policy: 'word' }],
    ['page.pdf', `<html>${PDF}`, 'type_mismatch', { policy: 'pdf' }],
    ['page.svg', HTML, 'type_mismatch', { policy: 'images' }],
    ['both.gif', 'GIF89a<script>alert(1)</script>', 'type_not_accepted', { policy: 'images' }],
    ['noise.png', starting('\x01\x02\x03'), 'type_not_accepted', { policy: 'images' }],
    ['empty.png', '', 'type_not_accepted', { policy: 'images' }],
  ]),
)('$name is refused with $type', async ({ name, content, type, options }) => {
  expect((await stack.space().upload(name, content, options)).error?.code).toBe(type);
});

const WESTERN = 'nombre;ciudad\r\nJosé;Cádiz\r\nMüller;12 €\r\n';
const RUSSIAN = 'name,city\r\nИван Петров,Москва\r\nМария Соколова,Новосибирск\r\n';
const JAPANESE = '名前,住所\r\n山田太郎,東京都の新宿区です\r\nすずきはなこ,おおさか\r\n';

test.each(
  [
    ['utf-8', WESTERN],
    ['utf-8', `\ufeff${WESTERN}`],
    ['utf-16le', `\ufeff${JAPANESE}`],
    ['utf-16be', `\ufeff${RUSSIAN}`],
    ['utf-16le', WESTERN],
    ['utf-16be', WESTERN],
    ['utf-16le', JAPANESE],
    ['utf-16le', RUSSIAN],
    ['windows-1252', WESTERN],
    ['windows-1252', `${CSV.repeat(60_000)}café\r\n`],
    ['windows-1251', RUSSIAN],
    ['shift_jis', JAPANESE],
    ['windows-1250', 'imię;miasto\r\nMałgorzata;Wrocław\r\n'],
    ['gbk', '姓名,城市\r\n王小明,我们在北京的一个大学\r\n李华,上海是中国的城市\r\n'],
  ].map(([charset, text], n) => ({ charset, text, n })),
)('text $n in $charset is served so that it displays correctly', async ({ charset, text }) => {
  const ada = stack.space();
  const file = await ada.upload('people.csv', iconv.encode(text, charset), { policy: 'csv' });
  const { headers, bytes } = await ada.content(file);
  expect(file.type).toBe('text/csv');
  expect(iconv.decode(bytes, headers['content-type'].split('charset=')[1]).slice(-200)).toBe(
    text.replace('\ufeff', '').slice(-200),
  );
});

test('a file that is copied again for its true charset is stored once in the end', async () => {
  const file = await stack.space().upload('people.csv', iconv.encode(WESTERN, 'windows-1252'));
  const originals = async () => (await objectsOf(stack, file)).filter((key) => !key.includes('.'));
  await eventually(async () => expect(await originals()).toHaveLength(1));
});
