import { STATUS_CODES } from 'node:http';
import type { MiddlewareObj } from '@middy/core';
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { Problem } from '../../contract/problem.js';
import { log } from '../../platform/aws/log.js';

export type HttpEvent = APIGatewayProxyEventV2;
export type HttpResult = APIGatewayProxyStructuredResultV2;
type Middleware = MiddlewareObj<HttpEvent, HttpResult>;

export function problemResponse({ status, code, message, extras }: Problem): HttpResult {
  return {
    statusCode: status,
    headers: {
      'content-type': 'application/problem+json',
      'cache-control': 'no-store',
      ...(status === 401 && { 'www-authenticate': 'Bearer' }),
      ...((status === 503 || status === 429) && { 'retry-after': '1' }),
    },
    body: JSON.stringify({ status, title: STATUS_CODES[status], code, detail: message, ...extras }),
  };
}

/** Use it last, so that it is the first to see an error. */
export const problems = (): Middleware => ({
  onError(request) {
    const { error, event } = request;
    if (error instanceof Problem) {
      request.response = problemResponse(error);
      return;
    }
    const { requestId } = event.requestContext;
    log.error('a request failed', { requestId, route: event.routeKey, error });
    request.response = problemResponse(
      new Problem(
        'unavailable',
        `A service that Stowage depends on failed. Try again. (Request ${requestId})`,
      ),
    );
  },
});

/** One line a request. The route's pattern stands for the URL, which may hold a signature or a name. */
export function accessLog(): Middleware {
  const write: Middleware['after'] = ({ event: { routeKey, requestContext }, response }) => {
    const { requestId, timeEpoch } = requestContext;
    log.info('request', {
      requestId,
      route: routeKey,
      status: response?.statusCode,
      ms: Date.now() - timeEpoch,
    });
  };
  return { after: write, onError: write };
}

const PREFLIGHT = {
  'access-control-allow-methods': 'GET, HEAD, POST, PATCH, DELETE',
  'access-control-allow-headers':
    'authorization, content-type, idempotency-key, if-match, if-none-match, range',
  'access-control-max-age': '7200',
};

export function cors(
  allowed: (origin: string, path: string) => Promise<string | undefined>,
): Middleware {
  const add: Middleware['after'] = async ({ event, response }) => {
    if (!response) return;
    const origin =
      event.headers.origin &&
      (await allowed(event.headers.origin, event.rawPath).catch(() => undefined));
    response.headers = {
      ...response.headers,
      vary: [response.headers?.vary, 'Origin'].filter(Boolean).join(', '),
      ...(origin && {
        'access-control-allow-origin': origin,
        'access-control-expose-headers': 'etag, location, retry-after',
        ...(event.requestContext.http.method === 'OPTIONS' && PREFLIGHT),
      }),
    };
  };
  return { after: add, onError: add };
}
