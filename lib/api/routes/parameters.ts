import * as z from 'zod/mini';
import { limits } from '../../contract/limits.js';
import type { Idempotency } from '../../features/uploads/repeats.js';
import { numeric } from '../http/input.js';
import type { Request } from '../http/route.js';

export const wait = numeric(z.number().check(z.gte(0), z.lte(limits.waitSeconds)));
export const pageSize = z.int().check(z.gte(1), z.lte(limits.pageSize));
export const limit = numeric(pageSize);
export const text = z.optional(z.string());

/** `content` stands for the request, and is worked out only where that has a key. */
export function idempotency({ headers }: Request, content: () => string): Idempotency | undefined {
  const key = headers['idempotency-key'];
  return key ? { key, content: content() } : undefined;
}
