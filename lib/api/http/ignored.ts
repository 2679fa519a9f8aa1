import * as z from 'zod/mini';
import { Problem, quote } from '../../contract/problem.js';
import type { Contract } from './route.js';

// Refuses the input that a route would otherwise accept and then ignore.

/**
 * API Gateway is reported to decode a path and then cut it at a `?`, so `acme%3Fx` would arrive as the
 * name `acme` with the query `x`. An empty parameter usually counts as absent, but here it must not.
 */
export function checkPathIsWhole({ path, query }: Contract, rawQuery: string): void {
  const known = query instanceof z.ZodMiniObject ? Object.keys(query.shape) : [];
  const names = [...new URLSearchParams(rawQuery).keys()];
  const isWhole = query ? names.every((name) => known.includes(name)) : rawQuery === '';
  if (isWhole) return;
  const safeForm = path.replace(/\/\{(\w+)\+\}$/, '?$1=');
  throw new Problem(
    'invalid_request',
    `The query ${quote(rawQuery)} is not known here, and may be the end of a name that was cut at a "?". Use ${safeForm} instead.`,
  );
}

/** A condition or a body that a route does not read would leave a change less careful than its sender thinks. */
export function checkNothingIgnored(
  route: Contract,
  headers: Record<string, string | undefined>,
  body: Buffer,
): void {
  if (route.method === 'GET') return;
  const name = `${route.method} ${route.path}`;
  if (headers['if-match'] !== undefined && !route.headers?.includes('If-Match'))
    throw new Problem('invalid_request', `${name} takes no If-Match.`, { param: 'If-Match' });
  const takesBody = route.body ?? route.rawBody;
  if (!takesBody && !['', '{}'].includes(body.toString().trim()))
    throw new Problem('invalid_request', `${name} takes no body.`);
}
