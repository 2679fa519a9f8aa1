import * as z from 'zod/mini';
import { Problem } from '../contract/problem.js';
import { checkRelay } from '../delivery/bucket-links.js';
import { RELAY_PATH } from '../delivery/cdn.js';
import { resolveKey } from '../delivery/miss.js';
import { toResult } from '../http/api.js';
import { numeric } from '../http/input.js';
import type { HttpEvent, HttpResult } from '../http/middleware.js';
import { redirect, route } from '../http/route.js';
import type { Needs } from '../services.js';
import { parseKey } from '../storage/keys.js';
import { text } from './parameters.js';

type Rendering = Needs<'storage' | 'secrets' | 'links'>;

const relay = route({
  method: 'GET',
  path: `${RELAY_PATH}/{path+}`,
  summary: 'Follow a link of a stack that has no CDN',
  scope: 'open',
  query: z.object({ expires: numeric(z.int()), disposition: text, signature: text }),
  status: 302,
  async handle({ params, query, method }, services: Rendering) {
    if (services.settings.cdn)
      throw new Problem('not_found', 'This stack serves its links from the CDN.');
    if (parseKey(params.path)?.area !== 'public') await checkRelay(services, params.path, query);
    return redirect(
      await resolveKey(services, params.path, {
        disposition: query.disposition,
        head: method === 'HEAD',
        relayed: true,
      }),
    );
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
  return toResult(302, redirect(await resolveKey(services, event.rawPath.slice(1), request)));
}
