import sharp, { type Sharp } from 'sharp';
import { Flaw } from '../../kind/kind.js';
import { boxesIn, boxIn, metaOf, primaryProperties } from '../formats/heif.js';
import { needsConverting, toSrgb, type CodedColour } from './colour.js';
import { OPTIONS, type OpenImage } from './decoder.js';
import { openNative } from './native.js';
import { withProfile } from './tiff.js';

function codedColour(bytes: Buffer): CodedColour | undefined {
  const data = primaryProperties(bytes).find(
    (box) => box.type === 'colr' && box.data.toString('latin1', 0, 4) === 'nclx',
  )?.data;
  return data && { primaries: data.readUInt16BE(4), transfer: data.readUInt16BE(6) };
}

/** An animation also holds its first frame as a still, which is read once the file no longer calls itself a sequence. */
function asStill(bytes: Buffer): Buffer {
  const brand = { avis: 'avif', msf1: 'mif1', hevc: 'heic' }[bytes.toString('latin1', 8, 12)];
  if (!brand) return bytes;
  const isWhole = ![...boxesIn(bytes)].some(
    (box) => box.isCutOff && ['mdat', 'moov', 'meta'].includes(box.type),
  );
  if (!isWhole) throw new Error('its last frames are missing');
  if (!metaOf(bytes) && boxIn(bytes, 'moov')?.includes('stco'))
    throw new Flaw('not_decoded', 'it is a sequence without a still', {});
  return Buffer.concat([bytes.subarray(0, 8), Buffer.from(brand), bytes.subarray(12)]);
}

export async function openHeif(original: Buffer): Promise<OpenImage> {
  const bytes = asStill(original);
  const header = await sharp(bytes, { ...OPTIONS, unlimited: true }).metadata();
  const { width, height, icc, hasAlpha } = header;
  const colour = icc ? undefined : codedColour(bytes);
  if (header.compression === 'av1') return openNative(bytes, { unlimited: true }, colour);

  // libvips reads the container, but the prebuilt one has no HEVC decoder.
  async function load(side: number): Promise<Sharp> {
    const { decodeHevc } = await import('./hevc.js');
    const { data, raw } = await decodeHevc(bytes, hasAlpha, side);
    if (icc) return sharp(withProfile(data, raw, icc), { ...OPTIONS, unlimited: true });
    const image = sharp(data, { ...OPTIONS, raw });
    return needsConverting(colour) ? toSrgb(image, side, colour) : image;
  }
  return { width, height, frames: 1, cost: width * height, exif: header.exif, load };
}
