import { crc32, inflateSync } from 'node:zlib';
import { MiB } from '../../../contract/limits.js';
import { itemsOf } from '../formats/heif.js';
import { pngChunks, type Chunk } from '../formats/png.js';
import { blankExif, blankPhotoshop, isTiff } from './exif.js';
import { blankXmp, Irremovable } from './xmp.js';

// Where each format keeps its EXIF and XMP. Each function changes the bytes in place, and never their length.

export function* placesOf(bytes: Buffer, mark: string): Generator<number> {
  for (let at = 0; (at = bytes.indexOf(mark, at, 'latin1')) >= 0; at += mark.length) yield at;
}

/** For a block that is stored in pieces, which may part in the middle of a word. */
function blankJoined(pieces: Buffer[], blank: (whole: Buffer) => boolean): void {
  const whole = Buffer.concat(pieces);
  if (!blank(whole)) return;
  let at = 0;
  for (const piece of pieces) at += whole.copy(piece, 0, at);
}

/** What follows the label in each such segment. They are searched for, since a JPEG may have more JPEGs inside and after it. */
function segmentsOf(jpeg: Buffer, marker: number, label: string): Buffer[] {
  const segments = [...placesOf(jpeg, label)]
    .filter((at) => at >= 4 && jpeg.readUInt16BE(at - 4) === marker)
    .map((at) => jpeg.subarray(at + label.length, at - 2 + jpeg.readUInt16BE(at - 2)));
  if (segments.reduce((sum, { length }) => sum + length, 0) > 2 * jpeg.length)
    throw new Irremovable('its metadata is damaged');
  return segments;
}

export function blankJpeg(jpeg: Buffer): void {
  const [APP1, APP13] = [0xffe1, 0xffed];
  // EXIF above 64 KB goes on in segments that have no TIFF header.
  const blocks: Buffer[][] = [];
  for (const padded of segmentsOf(jpeg, APP1, 'Exif\0')) {
    const piece = padded.subarray(1);
    if (isTiff(piece)) blocks.push([piece]);
    else blocks.at(-1)?.push(piece);
  }
  for (const pieces of blocks) blankJoined(pieces, blankExif);
  for (const xmp of segmentsOf(jpeg, APP1, 'http://ns.adobe.com/xap/1.0/\0')) blankXmp(xmp);
  // Each piece starts with a checksum, the whole length and its own place, in 40 bytes.
  const extended = segmentsOf(jpeg, APP1, 'http://ns.adobe.com/xmp/extension/\0').filter(
    ({ length }) => length > 40,
  );
  extended.sort((a, b) => a.compare(b, 0, 40, 0, 40));
  blankJoined(
    extended.map((piece) => piece.subarray(40)),
    blankXmp,
  );
  blankJoined(segmentsOf(jpeg, APP13, 'Photoshop 3.0\0'), blankPhotoshop);
}

export function blankWebp(webp: Buffer): void {
  for (let at = 12; at + 8 <= webp.length;) {
    const [type, length] = [webp.toString('latin1', at, at + 4), webp.readUInt32LE(at + 4)];
    const data = webp.subarray(at + 8, at + 8 + length);
    if (type === 'EXIF') blankExif(data);
    else if (type.startsWith('XMP')) blankXmp(data);
    at += 8 + length + (length % 2);
  }
}

export function blankHeif(file: Buffer): void {
  for (const {
    type,
    labels: [, mediaType = '', compression],
    pieces,
  } of itemsOf(file)) {
    const isXmp = type === 'mime' && mediaType.includes('xml');
    if (type !== 'Exif' && !isXmp) continue;
    if (!pieces || (isXmp && compression))
      throw new Irremovable('its metadata is compressed or indirect');
    // EXIF starts with the distance to its header.
    blankJoined(
      pieces,
      isXmp ? blankXmp : (exif) => blankExif(exif.subarray(4 + exif.readUInt32BE(0))),
    );
  }
}

const inflated = (bytes: Buffer): Buffer => inflateSync(bytes, { maxOutputLength: 64 * MiB });

/** A text chunk's keyword and text. Unless that is compressed, it is a view of the file's bytes. */
function textIn({ type, data }: Chunk): { keyword: string; text: Buffer; isView: boolean } {
  const end = data.indexOf(0);
  const isCompressed = type === 'zTXt' || (type === 'iTXt' && data[end + 1] === 1);
  const start =
    type === 'iTXt'
      ? data.indexOf(0, data.indexOf(0, end + 3) + 1) + 1
      : end + (type === 'zTXt' ? 2 : 1);
  const text = isCompressed ? inflated(data.subarray(start)) : data.subarray(start);
  return { keyword: data.toString('latin1', 0, Math.max(end, 0)), text, isView: !isCompressed };
}

/** What has to be done with a chunk, once its position has been blanked where that is possible. */
function blankChunk(chunk: Chunk): 'keep' | 'changed' | 'void' {
  if (chunk.type.toLowerCase() === 'exif') return blankExif(chunk.data) ? 'changed' : 'keep';
  if (chunk.type === 'zxIf') return 'void';
  if (!['tEXt', 'zTXt', 'iTXt'].includes(chunk.type)) return 'keep';
  const { keyword, text, isView } = textIn(chunk);
  // ImageMagick repeats each tag as a text, and whole blocks in hexadecimal after their name and length.
  if (/gps|latitude|longitude/i.test(keyword)) return 'void';
  if (keyword.startsWith('Raw profile type')) {
    const block = Buffer.from(text.toString('latin1').replace(/^\s*\S+\s+\d+\s|\s/g, ''), 'hex');
    return blankExif(block) || blankPhotoshop(block) || blankXmp(block) ? 'void' : 'keep';
  }
  return blankXmp(text) ? (isView ? 'changed' : 'void') : 'keep';
}

export function blankPng(png: Buffer): void {
  for (const chunk of pngChunks(png)) {
    const outcome = blankChunk(chunk);
    if (outcome === 'keep') continue;
    const [type, end] = [chunk.start + 4, chunk.start + 8 + chunk.data.length];
    // By the cases of its letters, a private chunk that decoders pass over.
    if (outcome === 'void') png.fill(0, type, end).write('voId', type);
    png.writeUInt32BE(crc32(png.subarray(type, end)), end);
  }
}
