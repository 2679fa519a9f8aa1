import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { archiveType } from '../../lib/content/identify/archive.js';
import { compoundType } from '../../lib/content/identify/compound.js';
import { identify } from '../../lib/content/identify/identify.js';
import { scan } from '../../lib/content/identify/scan.js';
import { prologLength } from '../../lib/content/kind/prolog.js';
import { createSource } from '../../lib/content/kind/source.js';
import { compound, contentTypes, EXE, HTML, PDF, starting, zip } from '../support/documents.js';
import { damaged, holdsFor, LONG, soup } from '../support/fuzz.js';
import { fixture, quadrants, quadrantsSvg } from '../support/images.js';

const ZIPS = [
  await zip({ 'a.txt': 'a' }),
  await zip(
    {
      '[Content_Types].xml': contentTypes('word/document.xml', 'a/b'),
      'word/document.xml': '<a/>',
    },
    true,
  ),
];
const COMPOUNDS = [compound('WordDocument'), compound('Workbook', 2)];

/** Keeps no head, so that the reads are counted. */
function countedSource(bytes) {
  const source = createSource(Buffer.alloc(0), bytes.length, async ([first, last]) =>
    bytes.subarray(first, last + 1),
  );
  const counted = {
    ...source,
    reads: 0,
    read: (...range) => (counted.reads++, source.read(...range)),
  };
  return counted;
}

test(
  "a ZIP's directory",
  () =>
    holdsFor(damaged(ZIPS), async (bytes) => {
      const source = countedSource(bytes);
      expect(await archiveType(source)).toMatch(/^application\/(zip|vnd\.)/);
      expect(source.reads).toBeLessThanOrEqual(2);
    }),
  LONG,
);

test(
  "a compound file's directory, loops and all",
  () =>
    holdsFor(damaged(COMPOUNDS), async (bytes) => {
      const source = countedSource(bytes);
      expect(await compoundType(source, 'a/b')).toMatch(/^application\//);
      expect(source.reads).toBeLessThanOrEqual(1100);
    }),
  LONG,
);

const SAMPLES = [
  ...ZIPS,
  ...COMPOUNDS,
  PDF,
  HTML,
  EXE,
  quadrantsSvg(),
  await quadrants().png().toBuffer(),
  await quadrants().tiff().toBuffer(),
  starting('ID3\x04\0\0\0\0\0\x10'),
  starting('\0\0\0\x18ftypmp42'),
  starting('\x1aE\xdf\xa3'),
  ...['sound.mp4', 'sound.mka', 'sound.wma', 'film.ogg', 'id3-extra-padding.mp3'].map(fixture),
  Buffer.from('\ufeffa;é\r\n', 'utf16le'),
  Buffer.from('Привет, мир; Señal'),
];
const PROLOG = [
  '<?',
  '?>',
  '<!--',
  '-->',
  '<!doctype',
  ' ',
  '\n',
  'html',
  '[',
  ']',
  '>',
  '<svg',
  '<html>',
  'a',
  '#!/bin/sh',
];

test(
  'type detection',
  () => {
    const contents = fc.oneof(
      damaged(SAMPLES),
      soup(PROLOG).map((text) => Buffer.from(text)),
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    );
    return holdsFor(
      contents,
      fc.constantFrom('a', 'a.txt', 'a.csv', 'a.pdf', 'a.doc', 'a.svg', 'a.xml', 'a.json', 'a.mp3'),
      async (bytes, name) => {
        const { type, charset = 'utf-8' } = await identify(
          await scan([bytes], bytes.length),
          createSource(bytes, bytes.length),
          { name, type: 'application/octet-stream' },
        );
        // Both go into a header as they are.
        expect(`${type}; ${charset}`).toMatch(/^[\w.+-]+\/[\w.+-]+; [\w-]+$/);
      },
    );
  },
  LONG,
);

test(
  "a document's prolog ends where the plain regular expression for it does",
  () => {
    const expression =
      /^(?:\s+|<\?[^]*?\?>|<!--[^]*?-->|<!doctype\s+(?!\s|html)[^[>]*(?:\[[^]*?\]\s*)?>)*/i;
    return holdsFor(soup(PROLOG), async (text) =>
      expect(prologLength(text)).toBe(expression.exec(text)[0].length),
    );
  },
  LONG,
);
