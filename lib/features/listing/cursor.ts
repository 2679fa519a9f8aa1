import { Problem } from '../../contract/problem.js';
import { sameSeal, seal } from '../../platform/auth/seal.js';

/** Packs a value with a seal over it and over `scope`: the space and the request that it belongs to. */
export function writeCursor(secret: string, scope: unknown, value: unknown): string {
  const body = Buffer.from(JSON.stringify(value)).toString('base64url');
  return `${body}.${seal(secret, 'cursor', scope, body)}`;
}

export function readCursor<T>(secret: string, scope: unknown, cursor: string): T {
  const dot = cursor.lastIndexOf('.');
  const body = cursor.slice(0, dot);
  if (!sameSeal(cursor.slice(dot + 1), seal(secret, 'cursor', scope, body))) {
    const detail =
      'The cursor was altered, or belongs to another query or space. Send it with the query that gave it.';
    throw new Problem('invalid_cursor', detail, { param: 'cursor' });
  }
  // The seal shows that writeCursor made it, for this same scope.
  return JSON.parse(Buffer.from(body, 'base64url').toString()) as T;
}
