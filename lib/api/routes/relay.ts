import * as z from 'zod/mini';
import { orProblem, Problem } from '../../contract/problem.js';
import { resolveKey } from '../../features/delivery/miss.js';
import type { Needs } from '../../features/services/services.js';
import { checkRelay } from '../../platform/links/bucket-links.js';
import { RELAY_PATH } from '../../platform/links/cdn.js';
import { BRIEF_CDN_CACHE } from '../../platform/storage/headers.js';
import { parseKey } from '../../platform/storage/keys.js';
import { toResult } from '../http/api.js';
import { numeric } from '../http/input.js';
import { problemResponse, type HttpEvent, type HttpResult } from '../http/middleware.js';
import { redirect, route } from '../http/route.js';
import { text } from './parameters.js';

type Rendering = Needs<'storage' | 'secrets' | 'links' | 'inspector'>;

const relay = route({
  method: 'GET',
  path: `${RELAY_PATH}/{path+}`,
  summary: 'Follow a link of a stack that has no CDN',
  scope: 'open',
  query: z.object({ expires: numeric(z.int()), disposition: text, signature: text }),
  status: 302,
  async handle({ params, query, method }, services: Rendering) {
    // These links are handed out only without a CDN. They keep working once it has been switched on.
    const isSigned = parseKey(params.path)?.area !== 'public';
    if (isSigned) await checkRelay(services, params.path, query);
    const request = {
      disposition: query.disposition,
      head: method === 'HEAD',
      relayed: true,
      linkExpiry: isSigned ? (query.expires ?? 0) * 1000 : undefined,
    };
    return redirect((await resolveKey(services, params.path, request)).location);
  },
});

export const relayRoutes = [relay];

/** What CloudFront falls over to. Only it may call this function's URL, and it has checked the signature. */
export async function answerCdnMiss(services: Rendering, event: HttpEvent): Promise<HttpResult> {
  const disposition =
    new URLSearchParams(event.rawQueryString).get('response-content-disposition') ?? undefined;
  const request = {
    disposition,
    head: event.requestContext.http.method === 'HEAD',
    relayed: false,
  };
  const key = event.rawPath.slice(1);
  const resolved = await orProblem(() => resolveKey(services, key, request));
  const missing = resolved instanceof Problem;
  const result = missing ? problemResponse(resolved) : toResult(302, redirect(resolved.location));
  // Anyone can ask for a public link. A remembered redirect to a new rendition would lead to itself.
  const remembered = key.startsWith('public/') && (missing || !resolved.made);
  if (remembered) result.headers = { ...result.headers, 'cache-control': BRIEF_CDN_CACHE };
  return result;
}
