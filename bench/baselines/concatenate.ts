import { Readable } from 'node:stream';
import { GetObjectCommand } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { FILES, s3 } from './aws/s3.js';

/** A streamed copy of many objects into one. */
export async function handler({ keys }: { keys: string[] }): Promise<void> {
  async function* chunks(): AsyncGenerator<Buffer> {
    for (const Key of keys)
      yield* (await s3.send(new GetObjectCommand({ Bucket: FILES, Key })))
        .Body as AsyncIterable<Buffer>;
  }
  await new Upload({
    client: s3,
    params: { Bucket: FILES, Key: 'bare', Body: Readable.from(chunks(), { objectMode: false }) },
  }).done();
}
