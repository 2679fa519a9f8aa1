import type { Context } from 'aws-lambda';
import * as z from 'zod/mini';
import { Problem, quote } from '../../contract/problem.js';
import type { Needs } from '../../features/services/services.js';
import { createVerifier, type Verify } from '../../platform/auth/verify.js';
import { lambdaHandler } from '../../platform/aws/handler.js';
import { readCdn, RELAY_PATH } from '../../platform/links/cdn.js';
import { requireScope, type Caller } from '../../rules/access/caller.js';
import { checkNothingIgnored, checkPathIsWhole } from './ignored.js';
import { parseInput, parseJson, parseQueryString } from './input.js';
import { accessLog, cors, problems, type HttpEvent, type HttpResult } from './middleware.js';
import { Reply, type Access, type Route } from './route.js';

export type HttpHandler = (event: HttpEvent, context: Context) => Promise<HttpResult>;

const NO_QUERY = z.strictObject({});

export const missingToken = (): Problem =>
  new Problem('invalid_token', 'Send a token as "Authorization: Bearer <JWT>".');

async function authenticate(
  verify: Verify,
  scope: Access,
  { headers }: HttpEvent,
): Promise<Caller | undefined> {
  if (scope === 'open' || (scope === 'optional' && !headers.authorization)) return undefined;
  const token = /^Bearer +(\S+) *$/i.exec(headers.authorization ?? '')?.[1];
  if (!token) throw missingToken();
  const caller = { ...(await verify(token)), userAgent: headers['user-agent']?.slice(0, 200) };
  if (scope !== 'token' && scope !== 'optional') requireScope(caller, scope);
  return caller;
}

export function toResult(statusCode: number, result: unknown): HttpResult {
  const { body, headers } =
    result instanceof Reply ? (result as Reply<unknown>) : new Reply(result, {});
  const json =
    body === undefined ? undefined : { 'content-type': 'application/json; charset=utf-8' };
  return {
    statusCode,
    headers: { 'cache-control': 'no-store', ...json, ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  };
}

/** Answers what no route does: a preflight, or else not found. */
function unrouted({ requestContext, rawPath }: HttpEvent): Promise<HttpResult> {
  const { method } = requestContext.http;
  if (method === 'OPTIONS') return Promise.resolve({ statusCode: 204 });
  throw new Problem(
    'not_found',
    `There is no route ${method} ${quote(rawPath)}. GET /v1/openapi.json lists them all.`,
  );
}

export function httpHandler<Services extends Needs<'secrets'>>(
  services: Services,
  routes: Route<NoInfer<Services>>[],
  fallback: (event: HttpEvent) => Promise<HttpResult> = unrouted,
): HttpHandler {
  const { settings, secrets } = services;
  const verify = createVerifier(settings, secrets);
  const byKey = new Map(routes.map((route) => [`${route.method} ${route.path}`, route]));

  async function allowedOrigin(origin: string, path: string): Promise<string | undefined> {
    // A link is its own authority, so any page may follow one.
    if (settings.cors.origins.includes('*') || path.startsWith(`${RELAY_PATH}/`)) return '*';
    // The console is served from the CDN.
    const allowed =
      settings.cors.origins.includes(origin) ||
      (settings.cdn && (await readCdn(secrets)).url === origin);
    return allowed ? origin : undefined;
  }

  async function dispatch(event: HttpEvent): Promise<HttpResult> {
    const route = byKey.get(event.routeKey.replace(/^HEAD/, 'GET'));
    if (!route) return fallback(event);
    const caller = await authenticate(verify, route.scope, event);
    const bytes = Buffer.from(event.body ?? '', event.isBase64Encoded ? 'base64' : 'utf8');
    if (route.textInPath) checkPathIsWhole(route, event.rawQueryString);
    if (settings.strict) checkNothingIgnored(route, event.headers, bytes);
    const request = {
      caller,
      method: event.requestContext.http.method,
      params: { id: '', path: '', name: '', revision: '', ...event.pathParameters },
      query: parseInput(route.query ?? NO_QUERY, parseQueryString(event.rawQueryString)),
      body: route.body && parseInput(route.body, parseJson(bytes)),
      bytes,
      headers: event.headers,
    };
    return toResult(route.status ?? 200, await route.handle(request, services));
  }

  return lambdaHandler<HttpEvent, HttpResult>()
    .use([accessLog(), cors(allowedOrigin), problems()])
    .handler(dispatch);
}
