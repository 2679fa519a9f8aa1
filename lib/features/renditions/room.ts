import pMap from 'p-map';
import { limits } from '../../contract/limits.js';
import { erase, list, type ObjectFacts } from '../../platform/storage/bucket.js';
import { splitKey } from '../../platform/storage/keys.js';
import type { StoredFile } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';
import { isCurrentRendition, renditionLeaf } from './leaf.js';
import { variantsOf, widthsOf } from './rendition.js';

/** The file's other renditions under the same path as `key`, its variants and widths aside. Newest first. */
export async function renditionsBeside(
  { storage, settings }: Needs<'storage'>,
  file: StoredFile,
  key: string,
): Promise<ObjectFacts[]> {
  const named = [...variantsOf(settings, file).values(), ...widthsOf(settings, file).values()].map(
    (variant) => renditionLeaf(file, variant),
  );
  const { objects } = await list(storage.files, undefined, splitKey(key).prefix);
  return objects
    .filter((object) => {
      const { leaf } = splitKey(object.key);
      return object.key !== key && !named.includes(leaf) && isCurrentRendition(file, leaf);
    })
    .sort((a, b) => b.modifiedAt - a.modifiedAt);
}

/** Erases the oldest renditions, so that one more of `size` bytes fits. Each is made again when it is asked for. */
export async function makeRoom(
  { storage }: Needs<'storage'>,
  newestFirst: ObjectFacts[],
  size: number,
): Promise<void> {
  let bytes = size;
  const surplus = newestFirst.filter((object, at) => {
    bytes += object.size;
    return at + 1 >= limits.renditionsKept || bytes > limits.renditionBytesKept;
  });
  await pMap(surplus, ({ key }) => erase(storage.files, key), { concurrency: 8 });
}
