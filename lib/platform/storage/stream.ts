import type { Readable } from 'node:stream';
import { Upload } from '@aws-sdk/lib-storage';
import { MiB } from '../../contract/limits.js';
import type { Bucket, ObjectHeaders } from './bucket.js';

/** Streams to an object, which appears only if the stream ends well. Gives its size. */
export async function putStream(
  bucket: Bucket,
  Key: string,
  Body: Readable,
  headers: ObjectHeaders,
): Promise<number> {
  let size = 0;
  const upload = new Upload({
    client: (await bucket.connect()).client,
    params: { Bucket: bucket.name, Key, Body, ...headers },
    partSize: 8 * MiB,
    queueSize: 3,
  });
  upload.on('httpUploadProgress', ({ loaded = 0 }) => (size = loaded));
  try {
    await upload.done();
    return size;
  } finally {
    Body.destroy();
  }
}
