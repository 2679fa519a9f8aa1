import { Flaw } from '../../kind/kind.js';
import { blankHeif, blankJpeg, blankPng, blankWebp, placesOf } from './containers.js';
import { blankExif, blankGpsTiff, blankPhotoshop } from './exif.js';
import { blankXmp, Irremovable } from './xmp.js';

const BY_TYPE: Record<string, (bytes: Buffer) => unknown> = {
  'image/jpeg': blankJpeg,
  'image/png': blankPng,
  'image/webp': blankWebp,
  'image/heic': blankHeif,
  'image/avif': blankHeif,
  // Its preview may be a JPEG.
  'image/tiff': (tiff) => [blankExif(tiff), blankJpeg(tiff)],
};

/** As in `+36.5271-006.2886+012.3/`. */
const ISO_6709 = /[+-]\d{1,6}\.\d{1,12}[+-]\d{1,7}\.\d{1,12}([+-][\d.]{1,12})?/g;

/** A "motion photo" has a film after the picture. Its index has a position of its own, as text or in a `loci` box. */
function blankFilm(bytes: Buffer): void {
  let end = 4;
  for (const at of placesOf(bytes, 'moov')) {
    if (at < end || !bytes.subarray(at, at + 256).includes('mvhd')) continue;
    const index = bytes.subarray(at, at - 4 + bytes.readUInt32BE(at - 4));
    end = at + index.length;
    for (const { 0: text, index: start } of index.toString('latin1').matchAll(ISO_6709))
      index.fill(0, start, start + text.length);
    for (const start of placesOf(index, 'loci')) {
      const length = index.readUInt32BE(start - 4) - 4;
      if (length > 4 && length < 1024)
        index
          .subarray(start, start + length)
          .fill(0)
          .write('free');
    }
  }
}

/** For a format whose layout is not known here. EXIF and XMP are found by their own signatures. */
function holdsPosition(bytes: Buffer): boolean {
  const from = (mark: string, skip = 0): Buffer[] =>
    [...placesOf(bytes, mark)].map((at) => bytes.subarray(at + skip));
  if (bytes.includes('brobExif') || bytes.includes('brobxml '))
    throw new Irremovable('its metadata is compressed');
  const tiffs = [bytes, ...from('II*\0\x08\0\0\0'), ...from('MM\0*\0\0\0\x08')];
  const [xmp] = from('<rdf:RDF');
  return (
    tiffs.some((tiff) => blankExif(tiff)) ||
    from('CMT4II', 4).some(blankGpsTiff) ||
    blankPhotoshop(bytes) ||
    (xmp !== undefined && blankXmp(xmp))
  );
}

function embedsPosition(svg: Buffer): boolean {
  return svg
    .toString('latin1')
    .split(';base64,')
    .slice(1)
    .some((rest) =>
      holdsPosition(Buffer.from(rest.split(/["')]/, 1)[0]?.replace(/&#\w+;/g, '') ?? '', 'base64')),
    );
}

/** The image without its position, at the same length and with the same pixels. Undefined where it has none. */
export function withoutLocation(original: Buffer, type: string): Buffer | undefined {
  const bytes = Buffer.from(original);
  const blank = BY_TYPE[type];
  try {
    if (blank) {
      blank(bytes);
      blankFilm(bytes);
      return bytes.equals(original) ? undefined : bytes;
    }
    if (holdsPosition(bytes) || (type === 'image/svg+xml' && embedsPosition(bytes)))
      throw new Irremovable('that is done only in JPEG, HEIC, AVIF, PNG, WebP and TIFF');
    return undefined;
  } catch (error) {
    throw new Flaw(
      'location_not_removable',
      error instanceof Irremovable ? error.message : 'its metadata is damaged',
      {},
    );
  }
}
