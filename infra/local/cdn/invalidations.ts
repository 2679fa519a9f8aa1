import { randomUUID } from 'node:crypto';
import { SECOND } from '../../../lib/contract/limits.js';
import { readBody, type Listener } from '../http.js';
import type { Cache } from './cache.js';

/** CloudFront's quotas. */
const PER_SECOND = { wildcards: 1, paths: 150 };
/** An invalidation is accepted before it has reached the edges. */
const DELAY_MS = 200;

const xml = { 'content-type': 'text/xml' };
const REFUSAL =
  '<ErrorResponse><Error><Type>Sender</Type><Code>TooManyInvalidationsInProgress</Code>' +
  '<Message>You have exceeded the rate of invalidations.</Message></Error></ErrorResponse>';

/** CloudFront's `CreateInvalidation`. `log` gets each path that is accepted. */
export function invalidations(cache: Cache, log: (text: string) => void): Listener {
  let recent: { path: string; at: number }[] = [];
  const references = new Set<string>();

  function fitsQuota(paths: string[]): boolean {
    recent = recent.filter(({ at }) => Date.now() - at < SECOND);
    const all = [...recent.map(({ path }) => path), ...paths];
    const wildcards = all.filter((path) => path.endsWith('*')).length;
    return wildcards <= PER_SECOND.wildcards && all.length - wildcards <= PER_SECOND.paths;
  }

  return async (request, response) => {
    const body = String(await readBody(request));
    const paths = [...body.matchAll(/<Path>(.*?)<\/Path>/g)].map(([, path = '']) => path);
    const reference = /<CallerReference>(.*?)</.exec(body)?.[1] ?? '';
    // A reference that was used before gets the earlier invalidation's answer, and clears nothing.
    if (!references.has(reference)) {
      if (!fitsQuota(paths)) return void response.writeHead(400, xml).end(REFUSAL);
      references.add(reference);
      for (const path of paths) {
        recent.push({ path, at: Date.now() });
        setTimeout(() => cache.invalidate(path), DELAY_MS);
        log(`${path}\n`);
      }
    }
    response.writeHead(201, xml).end(`<Invalidation><Id>${randomUUID()}</Id></Invalidation>`);
  };
}
