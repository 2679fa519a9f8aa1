import { LRUCache } from 'lru-cache';
import { KiB, MiB } from '../../../lib/contract/limits.js';

/** Seconds, from a cache policy and the distribution's error settings. */
export interface Lifetimes {
  least: number;
  usual: number;
  most: number;
  errors: Map<number, number>;
}

export interface Stored {
  status: number;
  headers: Record<string, string>;
  body: Buffer;
}

export interface Cache {
  /** The answer, with its `Age`. */
  find(url: string): Stored | undefined;
  keep(url: string, answer: Stored, lifetimes: Lifetimes): void;
  /** Takes a path, or one that ends in `*`. It covers every query of that path. */
  invalidate(pattern: string): void;
}

/** The cache is in memory, so a larger object passes through it. */
export const LARGEST_CACHED = 16 * MiB;

const ALWAYS_CACHED_ERRORS = [404, 414, 500, 501, 502, 503, 504];
const ERRORS_CACHED_ON_REQUEST = [400, 403, 405, 412, 415];
const USUAL_ERROR_SECONDS = 10;

/** For how many seconds CloudFront keeps an answer, by its developer guide. */
export function lifetimeOf(status: number, cacheControl: string, lifetimes: Lifetimes): number {
  const { least, usual, most, errors } = lifetimes;
  const asked = (/\bs-maxage=(\d+)/.exec(cacheControl) ??
    /\bmax-age=(\d+)/.exec(cacheControl))?.[1];
  if (status >= 400) {
    const cached =
      ALWAYS_CACHED_ERRORS.includes(status) || (asked && ERRORS_CACHED_ON_REQUEST.includes(status));
    const floor = errors.get(status) ?? USUAL_ERROR_SECONDS;
    return cached ? Math.max(floor, Math.min(Number(asked ?? 0), most)) : 0;
  }
  if (/\b(no-store|no-cache|private)\b/.test(cacheControl)) return least;
  return asked ? Math.min(Math.max(Number(asked), least), most) : usual;
}

export function createCache(): Cache {
  const entries = new LRUCache<string, Stored & { storedAt: number }>({
    maxSize: 256 * MiB,
    sizeCalculation: ({ body }) => body.length + KiB,
  });
  return {
    find(url) {
      const entry = entries.get(url);
      if (!entry) return undefined;
      const age = String(Math.floor((Date.now() - entry.storedAt) / 1000));
      return { ...entry, headers: { ...entry.headers, age } };
    },
    keep(url, answer, lifetimes) {
      const seconds = lifetimeOf(answer.status, answer.headers['cache-control'] ?? '', lifetimes);
      if (seconds > 0)
        entries.set(url, { ...answer, storedAt: Date.now() }, { ttl: seconds * 1000 });
    },
    invalidate(pattern) {
      const start = pattern.endsWith('*') ? pattern.slice(0, -1) : `${pattern}?`;
      for (const url of [...entries.keys()]) if (url.startsWith(start)) entries.delete(url);
    },
  };
}
