import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { problemResponse, type HttpEvent, type HttpResult } from '../../lib/api/http/middleware.js';
import { MiB } from '../../lib/contract/limits.js';
import { Problem } from '../../lib/contract/problem.js';
import { readBody, type Listener } from './http.js';
import type { Invoke } from './lambda/host.js';

/** Lambda's limit on a request and on a response, base64 included. */
const PAYLOAD_BYTES = 6 * MiB;

export function splitUrl(url = '/'): [path: string, query: string] {
  const mark = url.indexOf('?');
  return mark < 0 ? [url, ''] : [url.slice(0, mark), url.slice(mark + 1)];
}

/** The event of an HTTP API in payload format 2.0, which is also that of a function URL. */
export function httpEvent(
  request: Pick<IncomingMessage, 'method' | 'url' | 'headers'>,
  routeKey = '$default',
): HttpEvent {
  const [rawPath, rawQueryString] = splitUrl(request.url);
  const headers = Object.fromEntries(
    Object.entries(request.headers).map(([name, value]) => [name, String(value)]),
  );
  const http = {
    method: request.method ?? 'GET',
    path: rawPath,
    protocol: 'HTTP/1.1',
    sourceIp: '127.0.0.1',
    userAgent: headers['user-agent'] ?? '',
  };
  const local = {
    accountId: 'local',
    apiId: 'local',
    domainName: headers.host ?? '',
    domainPrefix: 'local',
    stage: '$default',
  };
  const requestContext = {
    ...local,
    http,
    routeKey,
    requestId: randomUUID(),
    time: new Date().toISOString(),
    timeEpoch: Date.now(),
  };
  return {
    version: '2.0',
    routeKey,
    rawPath,
    rawQueryString,
    headers,
    requestContext,
    isBase64Encoded: false,
  };
}

export function sendResult(
  response: ServerResponse,
  { statusCode = 200, headers = {}, body = '' }: HttpResult,
): void {
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, String(value));
  response.statusCode = statusCode;
  response.end(body);
}

function compile(routeKey: string): RegExp {
  const pattern = routeKey
    .replaceAll('.', '\\.')
    .replace(
      /\{(\w+)(\+?)\}/g,
      (_, name: string, greedy: string) => `(?<${name}>${greedy ? '.+' : '[^/]+'})`,
    );
  return new RegExp(`^${pattern}$`, 's');
}

/**
 * API Gateway is reported to decode a path before it routes, and then to cut it at a `?`, whose rest joins
 * the query. So does this, or a name with a `?` would work here and name something else on AWS.
 */
function decodedUrl(url: string | undefined): [path: string, query: string] {
  const [encoded, query] = splitUrl(url);
  try {
    const [path, cutOff] = splitUrl(decodeURIComponent(encoded));
    return [path, [cutOff, query].filter(Boolean).join('&')];
  } catch {
    throw new Problem('invalid_request', 'The path has a % that is not a valid escape.');
  }
}

/** `routes` are the `httpApi` events of serverless.yml, each with its function. */
export function gateway(routes: [routeKey: string, invoke: Invoke][]): Listener {
  const fallback = routes.find(([key]) => key === '*')?.[1];
  // As in API Gateway, a literal step wins over a variable.
  const compiled = routes
    .filter(([key]) => key !== '*')
    .sort(([a], [b]) => a.split('{').length - b.split('{').length)
    .map(([key, invoke]) => ({ key, invoke, pattern: compile(key) }));

  async function answer(request: IncomingMessage): Promise<HttpResult> {
    const bytes = await readBody(request, PAYLOAD_BYTES);
    const [rawPath, rawQueryString] = decodedUrl(request.url);
    const line = `${request.method} ${rawPath}`;
    const route = compiled.find(({ pattern }) => pattern.test(line));
    const textual =
      bytes &&
      /^(text\/|application\/json)/.test(request.headers['content-type'] ?? '') &&
      isUtf8(bytes);
    const body = bytes?.toString(textual ? 'utf8' : 'base64');
    if (body === undefined || body.length > PAYLOAD_BYTES) {
      throw new Problem(
        'too_large',
        'The request is above 6 MB, the most that Lambda takes. An inline upload holds 4 MiB; use POST /v1/uploads.',
      );
    }
    const event = {
      ...httpEvent(request, route?.key),
      rawPath,
      rawQueryString,
      pathParameters: { ...route?.pattern.exec(line)?.groups },
      body: body || undefined,
      isBase64Encoded: !textual,
    };
    const result = await (route?.invoke ?? fallback)?.<HttpResult>(event);
    if (!result || Buffer.byteLength(result.body ?? '') > PAYLOAD_BYTES)
      throw new Error('The answer is above 6 MB.');
    return result;
  }

  const failed = (error: Error): HttpResult =>
    problemResponse(error instanceof Problem ? error : new Problem('unavailable', error.message));
  return async (request, response) => sendResult(response, await answer(request).catch(failed));
}
