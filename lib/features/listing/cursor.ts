import { createCipheriv, createHash } from 'node:crypto';
import { Problem } from '../../contract/problem.js';
import { sameSeal, seal } from '../../platform/auth/seal.js';
import { sightOf } from '../../rules/access/allow.js';
import type { Caller } from '../../rules/access/caller.js';
import type { Needs } from '../services/services.js';

export interface Cursors<Value> {
  write(value: Value): string;
  read(cursor: string): Value;
}

/** Its own inverse. The seal of the text stands in for a nonce. */
function masked(secret: string, sealed: string, bytes: Buffer): Buffer {
  const key = createHash('sha256')
    .update(seal(secret, 'cursor mask', sealed))
    .digest();
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(bytes);
}

/**
 * Packs values with a seal over them, over `request` and over what the caller can see. For a caller with
 * a rule they are also encrypted, since a page may stop at the name of a file that is hidden.
 */
export async function cursorsFor<Value>(
  { secrets }: Needs<'secrets'>,
  caller: Caller,
  request: unknown[],
): Promise<Cursors<Value>> {
  const [secret, sight] = [await secrets.get('link-secret'), sightOf(caller)];
  const scope = sight ? [...request, sight] : request;
  const sealOf = (bytes: Buffer): string =>
    seal(secret, 'cursor', scope, bytes.toString('base64url'));
  const hide = (sealed: string, bytes: Buffer): Buffer =>
    sight ? masked(secret, sealed, bytes) : bytes;
  return {
    write(value) {
      const bytes = Buffer.from(JSON.stringify(value));
      const sealed = sealOf(bytes);
      return `${hide(sealed, bytes).toString('base64url')}.${sealed}`;
    },
    read(cursor) {
      const dot = cursor.lastIndexOf('.');
      const [body, sealed] = [cursor.slice(0, dot), cursor.slice(dot + 1)];
      const packed = Buffer.from(body, 'base64url');
      const bytes = hide(sealed, packed);
      // The seal shows that `write` made it, for this same scope.
      if (packed.toString('base64url') === body && sameSeal(sealed, sealOf(bytes)))
        return JSON.parse(bytes.toString()) as Value;
      const detail =
        'The cursor was altered, or belongs to another query, space or rule. Send it with the query that gave it.';
      throw new Problem('invalid_cursor', detail, { param: 'cursor' });
    },
  };
}
