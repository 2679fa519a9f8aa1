import { read, unlessMissing, type Bucket } from '../storage/bucket.js';
import { isAwsError } from '../aws/environment.js';
import { indexKey } from '../storage/keys.js';

/** An object of an index is missing, or is not what was stored. Trying again will not help. */
export class Damaged extends Error {
  constructor(
    readonly object: string,
    cause?: unknown,
  ) {
    super(`The index object ${object} is missing or damaged.`, { cause });
  }
}

/** Where one space's index is, and what has been read of it. */
export interface Shelf {
  bucket: Bucket;
  space: string;
  meter?: { objectReads?: number };
}

/** All of an object, or the bytes from `start` up to `end`. */
export async function readObject(
  { bucket, space, meter }: Shelf,
  name: string,
  range?: [start: number, end: number],
): Promise<Buffer> {
  if (meter) meter.objectReads = (meter.objectReads ?? 0) + 1;
  const bytes = await unlessMissing(
    read(bucket, indexKey(space, name), range && [range[0], range[1] - 1]),
  ).catch((error: unknown) => {
    throw isAwsError(error, 'InvalidRange') ? new Damaged(name, error) : error;
  });
  if (!bytes || (range && bytes.length !== range[1] - range[0])) throw new Damaged(name);
  return bytes;
}

/** For work on an object's bytes that can only fail if they are wrong. */
export function decoding<T>(name: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw new Damaged(name, error);
  }
}
