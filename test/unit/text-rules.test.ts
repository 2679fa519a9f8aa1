import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import { expect, test } from '@jest/globals';
import { parse } from 'content-disposition';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { guessCodePage } from '../../lib/content/identify/codepage.js';
import { identify } from '../../lib/content/identify/identify.js';
import { scan } from '../../lib/content/identify/scan.js';
import { createSource } from '../../lib/content/kind/source.js';
import { createEntryNamer } from '../../lib/features/exports/entry-names.js';
import { contentDisposition } from '../../lib/platform/storage/headers.js';
import { compound, zip } from '../support/documents.js';

const seeded = { seed: 1, numRuns: 500 };

test('any name survives Content-Disposition, in a header of printable ASCII', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (name) => {
      const header = contentDisposition(name, 'text/plain');
      expect(header).toMatch(/^[ -~]+$/);
      expect(parse(header).parameters.filename).toBe(name);
    }),
    seeded,
  );
});

test('no entry of an archive escapes, clashes, or has a name that Windows forbids', () => {
  const step = fc.oneof(
    fc.constantFrom(
      'a',
      'A',
      'a (2)',
      '..',
      '.. ',
      'con',
      'NUL.txt',
      'C:',
      'a\\b',
      'x.',
      'ß',
      'SS',
      '語'.repeat(255),
    ),
    fc.stringMatching(/^[^/]{1,6}$/),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.array(step, { maxLength: 2 }), step)), (files) => {
      const nameOf = createEntryNamer();
      const paths = files.map(([folders, name]) => nameOf(folders.join('/'), name).toUpperCase());
      expect(new Set(paths).size).toBe(paths.length);
      for (const path of paths) {
        expect(posix.normalize(path)).toBe(path);
        expect(path).not.toMatch(/[<>:"\\|?*]|[. ](\/|$)|(^|\/)(CON|NUL)(\.|\/|$)|^\//);
        expect(paths.some((other) => other.startsWith(`${path}/`))).toBe(false);
        for (const part of path.split('/'))
          expect(Buffer.byteLength(part)).toBeLessThanOrEqual(255);
      }
    }),
    seeded,
  );
});

test('UTF-8 is recognised wherever the chunks are cut', () => {
  const bytes = fc.oneof(
    fc.string({ unit: 'binary' }).map((text) => Buffer.from(text)),
    fc.uint8Array().map((array) => Buffer.from(array)),
  );
  return fc.assert(
    fc.asyncProperty(bytes, fc.integer({ min: 1, max: 5 }), async (whole, size) => {
      const chunks = Array.from({ length: Math.ceil(whole.length / size) }, (_, n) =>
        whole.subarray(n * size, (n + 1) * size),
      );
      expect((await scan(chunks, 4)).notUtf8 === undefined).toBe(isUtf8(whole));
    }),
    seeded,
  );
});

test.each([
  ['windows-1253', 'name,city\nΓιώργος Παπαδόπουλος,Θεσσαλονίκη\nΜαρία,Αθήνα\n'],
  ['euc-kr', 'name,city\n김민준,서울특별시\n이서연,부산에 있는 학교\n'],
  ['big5', 'name,city\n陳大文,台北市的一個學校\n我們,中華民國\n'],
  ['koi8-r', 'name,city\nИван Петров,Москва\nпривет это пример текста\n'],
  ['windows-1252', 'name,city\nFrançois,Besançon\nSøren,Århus\nJoão,São Paulo\n'],
])('a short text in %s is read correctly', (charset, text) => {
  const bytes = iconv.encode(text, charset);
  expect(iconv.decode(bytes, guessCodePage(bytes))).toBe(text);
});

test('UTF-8 with one stray byte is still UTF-8', () => {
  expect(
    guessCodePage(Buffer.concat([Buffer.from('José Müller,Cádiz,Zoë,Málaga'), Buffer.of(0xe9)])),
  ).toBe('utf-8');
});

test('damaged containers get some type, and never throw', async () => {
  const whole = fc.constantFrom(
    compound('Workbook'),
    await zip({ '[Content_Types].xml': '<a/>', 'word/document.xml': '<w/>' }),
    Buffer.from('\ufeff<?xml version="1.0"?><!DOCTYPE a [ ]><a/>', 'utf16le'),
  );
  await fc.assert(
    fc.asyncProperty(
      whole,
      fc.array(fc.tuple(fc.nat(), fc.nat(255))),
      fc.nat(2000),
      async (original, changes, cut) => {
        const bytes = Buffer.from(original.subarray(0, cut));
        for (const [at, value] of changes) bytes[at % bytes.length] = value;
        const { type } = await identify(
          await scan([bytes], Infinity),
          createSource(bytes, bytes.length),
          { name: 'a', type: 'application/octet-stream' },
        );
        expect(type).toMatch(/^[\w.+-]+\/[\w.+-]+$/);
      },
    ),
    seeded,
  );
});

test('a storage fault while reading a container is not taken for a broken file', async () => {
  const bytes = compound('WordDocument', 100);
  const head = bytes.subarray(0, 4200);
  const source = createSource(head, bytes.length, () => Promise.reject(new Error('503')));
  await expect(
    identify({ head, notUtf8: head }, source, { name: 'a', type: 'a/b' }),
  ).rejects.toThrow('Storage failed');
});
