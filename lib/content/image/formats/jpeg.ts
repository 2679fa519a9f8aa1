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
