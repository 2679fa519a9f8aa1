export interface Chunk {
  type: string;
  /** A view of the file's bytes. */
  data: Buffer;
  /** Where its length is written. The type, the data and a checksum follow. */
  start: number;
}

export function* pngChunks(bytes: Buffer): Generator<Chunk> {
  for (let start = 8; start + 12 <= bytes.length;) {
    const end = start + 8 + bytes.readUInt32BE(start);
    if (end + 4 > bytes.length) return;
    const type = bytes.toString('latin1', start + 4, start + 8);
    yield { type, data: bytes.subarray(start + 8, end), start };
    if (type === 'IEND') return;
    start = end + 4;
  }
}
