export const START_OF_SCAN = 0xda;
export const END_OF_IMAGE = Buffer.of(0xff, 0xd9);

export interface Segment {
  marker: number;
  /** A view of the file's bytes. */
  data: Buffer;
  end: number;
}

/** The segments of the JPEG that begins at `start`, up to its first scan. Stray bytes are passed over, as decoders do. */
export function* jpegSegments(bytes: Buffer, start = 0): Generator<Segment> {
  let at = start + 2;
  while ((at = bytes.indexOf(0xff, at)) >= 0 && at + 4 <= bytes.length) {
    const marker = bytes.readUInt8(at + 1);
    const hasLength = marker >= 0xc0 && marker !== 0xff && (marker < 0xd0 || marker > 0xd9);
    if (!hasLength) {
      at++;
      continue;
    }
    const end = at + 2 + bytes.readUInt16BE(at + 2);
    yield { marker, data: bytes.subarray(at + 4, end), end };
    if (marker === START_OF_SCAN) return;
    at = end;
  }
}

const PROGRESSIVE_FRAME = 0xc2;

/** A progressive JPEG is whole once a scan has sent the last bit of the last coefficient of each colour. */
export function hasAllScans(jpeg: Buffer): boolean {
  const frame = [...jpegSegments(jpeg)].find(({ marker }) => marker === PROGRESSIVE_FRAME);
  if (!frame) return true;
  const finished = new Set<number | undefined>();
  const mark = Buffer.of(0xff, START_OF_SCAN, 0, 8, 1);
  for (let at = frame.end; (at = jpeg.indexOf(mark, at)) >= 0; at++) {
    const [colour, , , last, bits = 1] = jpeg.subarray(at + mark.length, at + mark.length + 5);
    if (last === 63 && (bits & 15) === 0) finished.add(colour);
  }
  return finished.size === frame.data[5];
}
