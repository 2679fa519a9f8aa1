import { list, type Bucket } from './bucket.js';
import { parseKey } from './keys.js';

/** The keys of the spaces that have files, in order, from the one after `after`. It steps over each space's objects. */
export async function* spacesWithObjects(files: Bucket, after = ''): AsyncGenerator<string> {
  for (let [last, more] = [after, true]; more;) {
    // `0` is the character after `/`.
    const page = await list(files, last ? `private/${last}0` : undefined, 'private/');
    const before = last;
    for (const { key } of page.objects) {
      const place = parseKey(key);
      if (place?.area === 'private' && place.space > last) yield (last = place.space);
    }
    more = page.more && last !== before;
  }
}
