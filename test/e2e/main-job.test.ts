import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import sharp from 'sharp';
import { extractText } from 'unpdf';
import { parse } from 'yaml';
import { inPackage } from '../../infra/root.js';
import { report } from '../support/documents.js';
import { coloursOf, quadrants, UPRIGHT } from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

// With the shipped settings, `npm run test:real` runs the zips exactly as they were packaged.
const stack = useStack(parse(readFileSync(inPackage('stowage.yml'), 'utf8')));

test('a PDF and a photo go from a presigned upload to a listing, a download and a rendition', async () => {
  // As a phone stores a portrait: 12 megapixels on their side, with a tag that turns them.
  const upright = await quadrants(3000, 4000).png().toBuffer();
  const jpeg = await sharp(upright).rotate(270).withMetadata({ orientation: 6 }).jpeg().toBuffer();
  const pdf = await report(3, () => quadrants().jpeg().toBuffer());

  const ada = stack.space();
  const document = await ada.upload('Report (final).pdf', pdf, { policy: 'documents' });
  const photo = await ada.upload('IMG_0001.JPG', jpeg, { policy: 'photos' });
  expect([document, photo]).toMatchObject([
    { status: 'ready', type: 'application/pdf', visibility: 'private' },
    { status: 'ready', type: 'image/jpeg', image: { width: 3000, height: 4000 } },
  ]);
  expect(await ada.names({ sort: 'name' })).toEqual(['IMG_0001.JPG', 'Report (final).pdf']);

  const downloaded = (await ada.content(document)).bytes;
  expect(downloaded.equals(pdf)).toBe(true);
  expect((await extractText(new Uint8Array(downloaded))).text[2]).toBe('Señal, page 3');
  expect((await request(photo.url)).bytes.equals(jpeg)).toBe(true);

  const { bytes } = await request(photo.image.variants.card);
  expect(await sharp(bytes).metadata()).toMatchObject({ format: 'webp', width: 600, height: 400 });
  expect(await coloursOf(bytes)).toEqual(UPRIGHT);
});
