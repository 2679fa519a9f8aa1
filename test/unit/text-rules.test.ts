import { posix } from 'node:path';
import { expect, test } from '@jest/globals';
import { parse } from 'content-disposition';
import fc from 'fast-check';
import { identify } from '../../lib/content/identify/identify.js';
import { scan } from '../../lib/content/identify/scan.js';
import { createSource } from '../../lib/content/kind/source.js';
import { createEntryNamer } from '../../lib/features/exports/entry-names.js';
import { contentDisposition } from '../../lib/platform/storage/headers.js';
import { placedWordsIn, wordsIn } from '../../lib/rules/filter/words.js';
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
    identify({ head, beyondAscii: head }, source, { name: 'a', type: 'a/b' }),
  ).rejects.toThrow('Storage failed');
});

test('ASCII has the same words beside other scripts, and each word is where it is said to be', () => {
  const unit = fc.constantFrom(...'aZ7_ -\n~éﬁЖ日', '\u0301');
  fc.assert(
    fc.property(fc.string({ unit: 'binary-ascii' }), fc.string({ unit }), (ascii, mixed) => {
      expect(wordsIn(`${ascii} ж`)).toEqual([...wordsIn(ascii), 'ж']);
      for (const text of [ascii, mixed]) {
        const placed = placedWordsIn(text);
        expect(placed.map(({ word }) => word)).toEqual(wordsIn(text));
        for (const { word, start, end } of placed)
          expect(wordsIn(text.slice(start, end))).toEqual([word]);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});
