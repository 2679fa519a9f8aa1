import pMap from 'p-map';
import { limits, MiB } from '../../contract/limits.js';
import type { Bucket, ObjectHeaders } from './bucket.js';
import { abortMultipart, addressOf, joinParts, startMultipart, type Part } from './multipart.js';

export interface Location {
  bucket: Bucket;
  key: string;
}

const PART_BYTES = 512 * MiB;

/** Copies inside S3, with new headers, in parts where the object is too large for one request. */
export async function copy(
  from: Location,
  to: Location,
  size: number,
  headers: ObjectHeaders,
  partBytes: number = size > limits.singleRequestBytes ? PART_BYTES : Infinity,
): Promise<void> {
  const { client, sdk } = await to.bucket.connect();
  const CopySource = `${from.bucket.name}/${from.key.split('/').map(encodeURIComponent).join('/')}`;
  if (size <= partBytes) {
    await client.send(
      // Without the tagging directive, S3 wants permission to read and write the source's tags.
      new sdk.CopyObjectCommand({
        Bucket: to.bucket.name,
        Key: to.key,
        CopySource,
        MetadataDirective: 'REPLACE',
        TaggingDirective: 'REPLACE',
        ...headers,
      }),
    );
    return;
  }

  const upload = await startMultipart(to.bucket, to.key, headers);
  async function copyPart(index: number): Promise<Part> {
    const [start, end] = [index * partBytes, Math.min((index + 1) * partBytes, size)];
    const reply = await client.send(
      new sdk.UploadPartCopyCommand({
        ...addressOf(upload),
        PartNumber: index + 1,
        CopySource,
        CopySourceRange: `bytes=${start}-${end - 1}`,
      }),
    );
    return { partNumber: index + 1, size: end - start, etag: reply.CopyPartResult?.ETag };
  }
  try {
    await joinParts(
      upload,
      await pMap(Array(Math.ceil(size / partBytes)).keys(), copyPart, { concurrency: 8 }),
    );
  } catch (error) {
    // If this fails too, the bucket's lifecycle rule removes the parts.
    await abortMultipart(upload).catch(() => undefined);
    throw error;
  }
}
