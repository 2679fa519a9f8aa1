import { localClients } from '../../infra/local/clients.js';
import { everyObject } from '../../lib/platform/storage/bucket.js';

/** The keys in a stack's two buckets that belong to one file. */
export async function objectsOf(stack, { id }) {
  const { storage, s3 } = localClients(stack.layout);
  const keys = [];
  for (const bucket of [storage.incoming, storage.files]) {
    for await (const objects of everyObject(bucket))
      keys.push(...objects.map(({ key }) => key).filter((key) => key.includes(id)));
  }
  s3.destroy();
  return keys;
}
