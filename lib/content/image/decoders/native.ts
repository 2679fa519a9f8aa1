import sharp, { type SharpOptions } from 'sharp';
import { END_OF_IMAGE, hasAllScans, jpegSegments, START_OF_SCAN } from '../formats/jpeg.js';
import { pngChunks } from '../formats/png.js';
import { needsConverting, toSrgb, type CodedColour } from './colour.js';
import { OPTIONS, type OpenImage } from './decoder.js';

/** What libvips decodes by itself. It knows colour profiles, but not `colour`. */
export async function openNative(
  bytes: Buffer,
  more: SharpOptions = {},
  colour?: CodedColour,
): Promise<OpenImage> {
  const options = { ...OPTIONS, ...more };
  const header = await sharp(bytes, options).metadata();
  // A TIFF's further pages are documents or previews, not frames.
  const frames = header.format === 'gif' || header.format === 'webp' ? (header.pages ?? 1) : 1;
  return {
    ...header.autoOrient,
    frames,
    // A TIFF is its own EXIF.
    exif: header.format === 'tiff' ? bytes : header.exif,
    cost: header.width * header.height,
    load: async (side, animated) =>
      needsConverting(colour)
        ? toSrgb(sharp(bytes, { ...options, ignoreIcc: true }), side, colour)
        : sharp(bytes, { ...options, animated: animated && frames > 1 }),
  };
}

function lacksEnd(jpeg: Buffer): boolean {
  const scan = [...jpegSegments(jpeg)].find(({ marker }) => marker === START_OF_SCAN);
  return scan !== undefined && !jpeg.includes(END_OF_IMAGE, scan.end);
}

/** Some cameras leave out the last two bytes. With those put back, only a warning tells that pixels are missing too. */
function openWithoutEnd(jpeg: Buffer): Promise<OpenImage> {
  if (!hasAllScans(jpeg)) throw new Error('its last scans are missing');
  const end = jpeg.findLastIndex((byte) => byte !== 0) + 1;
  // A few zeros may be the last of the pixels. More are padding, which would decode as pixels too.
  const kept = jpeg.length - end > 8 ? jpeg.subarray(0, end) : jpeg;
  return openNative(Buffer.concat([kept, END_OF_IMAGE]), { failOn: 'warning' });
}

export async function openJpeg(bytes: Buffer): Promise<OpenImage> {
  const opened = await (lacksEnd(bytes) ? openWithoutEnd(bytes) : openNative(bytes));
  // A large JPEG is decoded at half its sides or less.
  return { ...opened, cost: opened.cost / 4 };
}

export async function openPng(bytes: Buffer): Promise<OpenImage> {
  let colour: CodedColour | undefined;
  let [exif, hasEnd]: [Buffer | undefined, boolean] = [undefined, false];
  for (const { type, data } of pngChunks(bytes)) {
    // libvips misses EXIF that comes after the pixels.
    if (type === 'eXIf') exif = data;
    hasEnd = type === 'IEND';
    if (type === 'cICP') colour = { primaries: data[0] ?? 0, transfer: data[1] ?? 0 };
  }
  const opened = await openNative(bytes, {}, colour);
  return { ...opened, exif: exif ?? opened.exif, isCutOff: () => !hasEnd };
}
