import { GetObjectCommand } from '@aws-sdk/client-s3';
import { createIPX } from 'ipx';
import { FILES, s3 } from './aws/s3.js';

const ipx = createIPX({
  storage: {
    name: 's3',
    // ipx would use a time of change for its headers. Without one it saves a request.
    getMeta: () => ({}),
    async getData(id) {
      const { Body } = await s3.send(new GetObjectCommand({ Bucket: FILES, Key: id.slice(1) }));
      const bytes = await Body?.transformToByteArray();
      return bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    },
  },
});

/** A rendition by ipx with its own defaults, from the same bucket. It stores nothing. */
export async function handler({ key, width }: { key: string; width: number }): Promise<unknown> {
  return (await ipx(key, { w: String(width), format: 'webp' }).process()).data;
}
