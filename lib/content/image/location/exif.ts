import { blankXmp, Irremovable } from './xmp.js';

// EXIF is a TIFF: directories of tags, which point to their values and to further directories.

const [GPS, XMP, PHOTOSHOP] = [0x8825, 700, 0x8649];
/** The tags for the camera's own directory, and for further pictures. */
const INNER = [0x8769, 0x14a];
/** Latitude and longitude, of the camera and of its subject. */
const COORDINATES = [2, 4, 20, 22];
/** The bytes of one value, by type. */
const SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const GPS_TAGS = 32;
const MOST_DIRECTORIES = 10_000;

interface Tag {
  id: number;
  /** A view of the file's bytes, cut short where it points outside them. */
  value: Buffer;
  size: number;
}

interface Directory {
  tags: Tag[];
  /** The directory itself, without its values. */
  bytes: Buffer;
  next: number;
}

function readerOf(tiff: Buffer): {
  first: number;
  numbersOf(tag: Tag): number[];
  directoryAt(at: number): Directory;
} {
  const isLittle = tiff[0] === 0x49;
  function number(bytes: Buffer, at: number, size: number): number {
    if (at + size > bytes.length) return 0;
    if (size === 8) return Number(isLittle ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
    return isLittle ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }
  const isBigTiff = number(tiff, 2, 2) === 43;
  const [countSize, word] = isBigTiff ? [8, 8] : [2, 4];
  const tagSize = 4 + 2 * word;

  function tagAt(at: number): Tag {
    const size = SIZES[number(tiff, at + 2, 2)] ?? 0;
    const length = size * number(tiff, at + 4, word);
    const start = length > word ? number(tiff, at + 4 + word, word) : at + 4 + word;
    return { id: number(tiff, at, 2), value: tiff.subarray(start, start + length), size };
  }

  return {
    first: number(tiff, word, word),
    numbersOf: ({ value, size }) =>
      Array.from({ length: size && Math.min(value.length / size, 100) }, (_, at) =>
        number(value, at * size, size),
      ),
    directoryAt(at) {
      const count = Math.min(
        number(tiff, at, countSize),
        0xffff,
        Math.floor(Math.max(0, tiff.length - at - countSize) / tagSize),
      );
      const end = at + countSize + count * tagSize;
      return {
        tags: Array.from({ length: count }, (_, index) => tagAt(at + countSize + index * tagSize)),
        bytes: tiff.subarray(at, end),
        next: number(tiff, end, word),
      };
    },
  };
}

/** Cameras without a fix write the directory too, with nothing or zeros in it. */
function blankGps({ tags, bytes }: Directory): boolean {
  // A wrong pointer leads into the pixels, which must not be taken for tags.
  const known = tags.filter(({ id, size }) => id < GPS_TAGS && size > 0);
  if (tags.length > 2 * GPS_TAGS || new Set(known.map(({ id }) => id)).size <= tags.length / 2)
    return false;
  if (!tags.some(({ id, value }) => COORDINATES.includes(id) && value.some(Boolean))) return false;
  // Longer ones would be a damaged tag that points at the pixels.
  for (const { value } of tags) if (value.length <= 1024) value.fill(0);
  bytes.fill(0);
  return true;
}

/** Photoshop's resources may hold a copy of the EXIF or the XMP. */
export function blankPhotoshop(resources: Buffer): boolean {
  let found = false;
  for (
    let at = 0;
    (at = resources.indexOf('8BIM\x04', at, 'latin1')) >= 0 && at + 12 <= resources.length;
    at++
  ) {
    const id = resources[at + 5];
    if (id !== 0x22 && id !== 0x24) continue;
    const data = resources.subarray(at + 12, at + 12 + resources.readUInt32BE(at + 8));
    if (id === 0x22 ? blankExif(data, false) : blankXmp(data)) found = true;
    at += data.length;
  }
  return found;
}

export const isTiff = (bytes: Buffer): boolean =>
  ['II', 'MM'].includes(bytes.toString('latin1', 0, 2));

/** Empties every directory of a position, in place. True if there was one. */
export function blankExif(block: Buffer, withPhotoshop = true): boolean {
  const tiff = block.toString('latin1', 0, 4) === 'Exif' ? block.subarray(6) : block;
  if (!isTiff(tiff)) return false;
  const reader = readerOf(tiff);
  const places = new Set([reader.first]);
  const results: boolean[] = [];
  for (const place of places) {
    if (places.size > MOST_DIRECTORIES) throw new Irremovable('its EXIF has too many parts');
    if (place < 8) continue;
    const { tags, next } = reader.directoryAt(place);
    places.add(next);
    for (const tag of tags) {
      if (INNER.includes(tag.id)) for (const inner of reader.numbersOf(tag)) places.add(inner);
      else if (tag.id === GPS)
        results.push(blankGps(reader.directoryAt(reader.numbersOf(tag)[0] || tiff.length)));
      else if (tag.id === XMP) results.push(blankXmp(tag.value));
      else if (tag.id === PHOTOSHOP && withPhotoshop) results.push(blankPhotoshop(tag.value));
    }
  }
  return results.includes(true);
}

/** Canon's CR3 keeps the directory of the position as a TIFF of its own. */
export function blankGpsTiff(tiff: Buffer): boolean {
  const reader = readerOf(tiff);
  return blankGps(reader.directoryAt(reader.first));
}
