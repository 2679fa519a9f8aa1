import { afterAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { inPackage } from '../../infra/root.js';
import { withoutLocation } from '../../lib/content/image/location/strip.js';
import { blankXmp, Irremovable } from '../../lib/content/image/location/xmp.js';
import { createInspector } from '../../lib/content/inspector/inspector.js';
import { Flaw } from '../../lib/content/kind/kind.js';
import { createSource } from '../../lib/content/kind/source.js';
import { typeOfName } from '../../lib/rules/media-types/types.js';
import { derivedOf } from '../../lib/rules/file/facts.js';
import { damaged, holdsFor, LONG, soup } from '../support/fuzz.js';
import { fixture } from '../support/images.js';
import { docx, openDocument, paragraph, pptx } from '../support/office.js';
import { located } from '../support/photos.js';

const inspector = createInspector(inPackage('dist/functions/validate-inspector.mjs'));
afterAll(inspector.close);

const fixtures = (...names) => names.map((name) => [name, fixture(name)]);
const anyDamaged = (samples) =>
  fc.oneof(
    ...samples.map(([name, bytes]) => fc.tuple(fc.constant(typeOfName(name)), damaged([bytes]))),
  );

const DOCUMENTS = [
  ...fixtures('japanese.pdf', 'artwork.ai').map(([, bytes]) => ['a.pdf', bytes]),
  ...fixtures('portrait.mp4', 'recorded-video.webm', 'cover.mp3', 'sound.ogg', 'rf64.wav'),
  ['a.docx', await docx(paragraph('a'), fixture('gps.jpg'))],
  ['a.pptx', await pptx()],
  ['a.odt', await openDocument('text', '<text:p>a</text:p>')],
];

test(
  'a damaged document or film gives facts that can be stored, or a flaw',
  () =>
    holdsFor(anyDamaged(DOCUMENTS), async ([type, bytes]) => {
      const fetch = async (range) => bytes.subarray(range?.[0], range && range[1] + 1);
      const found = await inspector
        .examine({ type, size: bytes.length }, fetch, () => {})
        .catch((error) => error);
      if (found instanceof Error) return expect(found).toBeInstanceOf(Flaw);
      expect([...found.derived.keys()].sort()).toEqual(derivedOf(found.facts).sort());
      // JSON makes null of what is not a number, which DynamoDB refuses.
      expect(JSON.stringify(found.facts)).not.toMatch(/:null|\de\+/);
    }),
  LONG,
);

const PHOTOS = [
  ...fixtures('gps.jpg', 'gps.png', 'gps.tif', 'gps.heic', 'canon.cr2'),
  ...(await Promise.all(
    ['jpeg', 'png', 'webp'].map(async (format) => [`a.${format}`, await located(format)]),
  )),
];

test(
  'stripping keeps the length, and leaves nothing for a second pass',
  () =>
    holdsFor(anyDamaged(PHOTOS), async ([type, bytes]) => {
      let stripped;
      try {
        stripped = withoutLocation(bytes, type) ?? bytes;
      } catch (error) {
        return expect(error.code).toBe('location_not_removable');
      }
      expect([stripped.length, withoutLocation(stripped, type)]).toEqual([bytes.length, undefined]);
    }),
  LONG,
);

test(
  'no property of a position is left in XMP',
  () =>
    holdsFor(
      soup([
        ' e:GPSLatitude',
        '<e:GPSLatitude',
        '</e:GPSLatitude',
        '=',
        '"',
        "'",
        '>',
        '/>',
        ' ',
        '36',
      ]),
      async (text) => {
        const xmp = Buffer.from(text);
        try {
          blankXmp(xmp);
        } catch (error) {
          return expect(error).toBeInstanceOf(Irremovable);
        }
        expect(String(xmp)).not.toMatch(/<e:GPSLatitude>| e:GPSLatitude="/);
      },
    ),
  LONG,
);

test('a source gives the bytes that are asked for, however its blocks lie', () => {
  const bytes = Buffer.from(Uint32Array.from({ length: 300_000 }, (_, at) => at).buffer);
  const slice = ([first, last]) => bytes.subarray(first, last + 1);
  const place = fc.oneof(fc.nat(1_300_000), fc.constantFrom(0, 2 ** 18, 2 ** 19 - 1, bytes.length));
  return holdsFor(place, fc.array(fc.tuple(place, place, fc.boolean())), async (kept, reads) => {
    const source = createSource(
      bytes.subarray(0, kept),
      bytes.length,
      async (range) => slice(range),
      slice,
    );
    for (const [position, length, isBlocking] of reads) {
      const found = await source[isBlocking ? 'readNow' : 'read'](position, length);
      expect(found.equals(bytes.subarray(position, position + length))).toBe(true);
    }
  });
});
