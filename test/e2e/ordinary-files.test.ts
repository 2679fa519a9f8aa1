import { describe, expect, test } from '@jest/globals';
import iconv from 'iconv-lite';
import { EXE, HTML, starting } from '../support/documents.js';
import { fixture, quadrants, quadrantsSvg } from '../support/images.js';
import { useStack } from '../support/stack.js';

const stack = useStack({});

/** A token may narrow its policy's `accept`, which saves a policy for each case. */
const accepting = (...accept) => stack.space({ accept });
const outcome = ({ error, type }) => error?.code ?? type;

const tiff = await quadrants().tiff().toBuffer();
const mp3 = fixture('id3-extra-padding.mp3');
const frames = mp3.subarray(mp3.indexOf(0xff, 100));

describe('an extension in `accept`', () => {
  test.each(
    [
      ['canon.cr2', 'image/x-canon-cr2'],
      ['artwork.ai', 'application/pdf'],
      ['mov-named.mp4', 'video/quicktime'],
      ['recorded-h264.webm', 'video/x-matroska'],
      ['rtf.doc', 'application/rtf'],
      ['snippet.txt', 'text/plain'],
      ['canon.hif', 'image/heic', fixture('quadrants.heic')],
      ['pentax.pef', 'image/x-raw-pef', tiff],
      ['canon.crw', 'image/x-raw-crw', starting('II\x1a\0\0\0HEAPCCDR')],
      ['minolta.mrw', 'image/x-raw-mrw', starting('\0MRM')],
      ['sigma.x3f', 'image/x-raw-x3f', starting('FOVb')],
      ['dvd.vob', 'video/mpeg', starting('\0\0\x01\xba\x44')],
      ['app.db', 'application/x-sqlite3', starting('SQLite format 3')],
    ].map(([name, type, content = fixture(name)]) => [name, type, content]),
  )('takes %s, as %s', async (name, type, content) => {
    const file = await accepting(name.slice(name.indexOf('.'))).upload(name, content);
    expect(outcome(file)).toBe(type);
  });

  test('refuses a page or a script that is declared as UTF-16, and a program under an unknown name', async () => {
    for (const text of ['<html><script>a()</script>caf\xe9</html> ', '#!/bin/sh\necho caf\xe9\n']) {
      const file = await accepting('.csv').upload('a.csv', Buffer.from(text, 'latin1'), {
        type: 'text/csv; charset=utf-16le',
      });
      expect(outcome(file)).toBe('type_mismatch');
    }
    expect(outcome(await accepting('.xyz1').upload('a.xyz1', starting('\0asm\x01')))).toBe(
      'type_not_accepted',
    );
  });

  test('refuses a program, and says of a page that it is one', async () => {
    expect(outcome(await accepting('.cr2').upload('a.cr2', EXE))).toBe('type_mismatch');
    expect((await accepting('.xls').upload('report.xls', fixture('html.xls'))).error).toEqual({
      code: 'type_mismatch',
      detail:
        'report.xls is really text/html: a web page, saved under that name; accepted here: .xls.',
    });
  });
});

describe('sound', () => {
  test.each(
    [
      ['voice-3gp.m4a', 'audio/mp4'],
      ['id3-extra-padding.mp3', 'audio/mpeg'],
      ['rf64.wav', 'audio/wav'],
      ['sound.mp4', 'audio/mp4'],
      ['sound.ogg', 'audio/ogg'],
      ['sound.mka', 'audio/x-matroska'],
      ['sound.wma', 'audio/x-ms-wma'],
      ['radio.mp3', 'audio/mpeg', frames.subarray(50)],
      ['memo.caf', 'audio/x-caf', starting('caff\0\x01')],
      ['beep.au', 'audio/basic', starting('.snd\0\0\0\x18')],
    ].map(([name, type, content = fixture(name)]) => [name, type, content]),
  )('%s is %s, under audio/* and under its extension', async (name, type, content) => {
    for (const entry of ['audio/*', name.slice(name.indexOf('.'))])
      expect(outcome(await accepting(entry).upload(name, content))).toBe(type);
  });

  test.each([
    ['voice.webm', undefined],
    ['voice.webm', 'video/webm'],
    ['voice.mp3', 'audio/mpeg'],
    ['blob', 'audio/webm;codecs=opus'],
  ])("a browser's recording named %s and declared as %s is sound", async (name, type) => {
    const file = await accepting('audio/*').upload(name, fixture('recorded-audio.webm'), { type });
    expect(outcome(file)).toBe('audio/webm');
  });

  test.each([
    ['recorded-video.webm', 'voice.webm', 'audio/webm'],
    ['mov-named.mp4', 'voice.m4a', 'audio/mp4'],
    ['film.ogg', 'voice.ogg', 'audio/ogg'],
    ['film.wmv', 'voice.wma', 'audio/x-ms-wma'],
  ])('the film %s is no sound, though named %s and declared as %s', async (film, name, type) => {
    const send = (entry) => accepting(entry).upload(name, fixture(film), { type });
    expect(outcome(await send('audio/*'))).toBe('type_not_accepted');
    expect(outcome(await send('video/*'))).toMatch(/^video\//);
  });

  test('is no film, and a photo is refused before it is sent', async () => {
    expect(outcome(await accepting('video/*').upload('a.mp4', fixture('sound.mp4')))).toBe(
      'type_not_accepted',
    );
    expect(outcome(await accepting('audio/*').start('a.jpg', 10))).toBe('type_not_accepted');
  });
});

describe('text', () => {
  async function served(name, content, type) {
    const ada = stack.space();
    return (await ada.content(await ada.upload(name, content, { type }))).headers;
  }

  test.each([
    HTML,
    quadrantsSvg(),
    '<?xml version="1.0"?><a/>',
    '#!/bin/sh\n',
    '%PDF-1.4\n1 0 obj',
    '{\\rtf1 a}',
  ])('a note that starts with %j is text, which no browser runs', async (start) => {
    for (const [name, type] of [
      ['a.txt', 'text/plain'],
      ['a.md', 'text/markdown'],
    ])
      expect(await served(name, start, 'text/html')).toMatchObject({
        'content-type': `${type}; charset=utf-8`,
        'x-content-type-options': 'nosniff',
      });
  });

  test.each([
    ['sjis-200-rows.csv', 'text/csv; charset=shift_jis'],
    ['thai.txt', 'text/plain; charset=windows-874'],
  ])('%s is served as %s', async (name, type) => {
    expect((await served(name, fixture(name)))['content-type']).toBe(type);
  });

  test.each([
    ['ISO-8859-15', iconv.encode('tea,3 €', 'iso-8859-15'), 'iso-8859-15'],
    ['cp1257', iconv.encode('a,Rīga', 'windows-1257'), 'windows-1257'],
    ['"Shift_JIS"', iconv.encode('a,林', 'shift_jis'), 'shift_jis'],
    ['utf-8', iconv.encode('café,thé', 'windows-1252'), 'windows-1252'],
    ['shift_jis', iconv.encode('café,thé,\n', 'windows-1252'), 'windows-1252'],
    ['latin1', Buffer.from('café,thé'), 'utf-8'],
    ['nonsense', Buffer.from('a,b'), 'utf-8'],
  ])('the declared charset %s counts where the bytes fit it', async (declared, bytes, charset) => {
    const headers = await served('a.csv', bytes, `text/csv; charset=${declared}`);
    expect(headers['content-type']).toBe(`text/csv; charset=${charset}`);
  });
});
