import sharp from 'sharp';
import { limits } from '../../../contract/limits.js';
import { OPTIONS, type OpenImage } from './decoder.js';

const FILE_HEADER = 14;
const UNCOMPRESSED = 0;
/** The lengths of the header that follows it. */
const [OS2, OS2_SHORT, OS2_LONG, WINDOWS] = [12, 16, 64, 40];

/** The decoder knows only the headers of Windows, so one of OS/2 is rewritten. */
function asWindows(bytes: Buffer): Buffer {
  const length = bytes.readUInt32LE(FILE_HEADER);
  if (![OS2, OS2_SHORT, OS2_LONG].includes(length)) return bytes;
  const pixelsAt = bytes.readUInt32LE(10);
  const header = Buffer.alloc(FILE_HEADER + WINDOWS);
  bytes.copy(header, 0, 0, FILE_HEADER + length);
  let palette = bytes.subarray(FILE_HEADER + length, pixelsAt);
  if (length === OS2) {
    header.writeUInt32LE(bytes.readUInt16LE(18), 18);
    header.writeUInt32LE(bytes.readUInt16LE(20), 22);
    bytes.copy(header, 26, 22, 26);
    // Its colours have three bytes each, not four.
    const colours = palette;
    palette = Buffer.alloc(4 * 256);
    for (let at = 0; at < 256 && 3 * at < colours.length; at++)
      colours.copy(palette, 4 * at, 3 * at, 3 * at + 3);
  }
  header.writeUInt32LE(header.length + palette.length, 10);
  header.writeUInt32LE(WINDOWS, FILE_HEADER);
  return Buffer.concat([header, palette, bytes.subarray(pixelsAt)]);
}

export function openBmp(original: Buffer): OpenImage {
  const bytes = asWindows(original);
  const [width, height] = [bytes.readInt32LE(18), Math.abs(bytes.readInt32LE(22))];
  return {
    width,
    height,
    frames: 1,
    cost: width * height,
    isCutOff: () =>
      bytes.readUInt32LE(30) === UNCOMPRESSED &&
      bytes.length < (width * height * bytes.readUInt16LE(28)) / 8,
    async load() {
      const { decode } = await import('bmp-ts');
      const { data, bitPP } = decode(bytes, {
        toRGBA: true,
        maxResolutionInMP: limits.pixels / 1e6,
      });
      // Most programs leave the fourth byte zero and mean opaque.
      const alpha = bitPP === 32 && data.some((byte, at) => at % 4 === 3 && byte !== 0);
      if (!alpha) for (let at = 3; at < data.length; at += 4) data[at] = 255;
      const loaded = sharp(data, { ...OPTIONS, raw: { width, height, channels: 4 } });
      return alpha ? loaded : loaded.removeAlpha();
    },
  };
}
