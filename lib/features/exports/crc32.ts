import { crc32 } from 'node:zlib';

/** Stands in for yazl's `buffer-crc32` in the bundle. zlib's is many times faster than that one's loop. */
export const unsigned = (data: Buffer, previous = 0): number => crc32(data, previous);
