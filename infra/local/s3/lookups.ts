import { existsSync } from 'node:fs';
import type { Store } from './s3rver.js';

/** s3rver goes to disk for a bucket, its CORS rules and its website settings on every request. */
export function rememberBuckets(store: Store): void {
  const known = new Map<string, unknown>();
  const [getBucket, getSubresource, putSubresource] = [
    store.getBucket.bind(store),
    store.getSubresource.bind(store),
    store.putSubresource.bind(store),
  ];

  store.getBucket = async (bucket) =>
    known.get(bucket) ?? known.set(bucket, await getBucket(bucket)).get(bucket);
  store.getSubresource = async (bucket, key, kind) => {
    const name = JSON.stringify([bucket, key, kind]);
    if (!known.has(name)) known.set(name, await getSubresource(bucket, key, kind));
    return known.get(name);
  };
  store.putSubresource = (...args) => putSubresource(...args).finally(() => known.clear());
  store.existsObject = (bucket, key) =>
    Promise.resolve(existsSync(store.getResourcePath(bucket, key, 'object')));
}
