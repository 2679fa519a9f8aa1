import { invalidArgument, toJson, wrongValue } from './arguments.js';
import { StowageError, type ProblemBody } from './error.js';
import { either, unlessAborted, type Lifetime } from './lifetime.js';

export interface ClientOptions {
  /** Where the API is, such as `http://127.0.0.1:4000`. */
  url: string;
  /** A function is asked for a token before the first request, and again whenever one is refused. */
  token: string | (() => string | Promise<string>);
  /** Used for every request, except that a browser sends a file's bytes with XMLHttpRequest. */
  fetch?: typeof fetch;
}

/** In place of `url` and `token`. */
export interface RoutedClientOptions extends Pick<ClientOptions, 'fetch'> {
  /** Your application's `tokenRoute`, such as `/api/stowage`. It is asked again whenever a token is refused. */
  tokenUrl: string;
}

export interface Abortable {
  signal?: AbortSignal;
}

export interface Call {
  query?: object;
  body?: unknown;
  headers?: Record<string, string | undefined>;
  signal?: AbortSignal;
  /** Set where sending the request twice would do the work twice. */
  once?: boolean;
}

export interface Transport {
  fetch: typeof fetch;
  lifetime: Lifetime;
  send(method: string, path: string, call?: Call): Promise<Response>;
  json<T>(method: string, path: string, call?: Call): Promise<T>;
}

const ATTEMPTS = 6;

export const isPassing = (error: unknown): boolean =>
  error instanceof StowageError &&
  (error.status === 0 || error.status === 408 || error.status === 429 || error.status >= 500);

function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', done);
      resolve();
    };
    const timer = setTimeout(done, ms);
    signal?.addEventListener('abort', done);
  });
}

/** Tries again, with growing pauses, for as long as `again` says so. */
export async function retrying<T>(
  work: () => Promise<T>,
  again: (error: unknown) => boolean | Promise<boolean>,
  signal?: AbortSignal,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    signal?.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      signal?.throwIfAborted();
      if (attempt === ATTEMPTS || !(await again(error))) throw error;
      if (isPassing(error)) await pause(100 * 2 ** attempt * (0.5 + Math.random()), signal);
    }
  }
}

export const unreachable = (url: string): StowageError =>
  new StowageError(0, {
    code: 'network',
    detail: `${/^\w+:\/\/[^/]+/.exec(url)?.[0] ?? 'The server'} could not be reached.`,
  });

async function bodyOf<T>(response: Response): Promise<T> {
  if (!response.ok)
    throw new StowageError(
      response.status,
      (await response.json().catch(() => ({}))) as ProblemBody,
    );
  // The contract, which the callers' types repeat.
  return (response.status === 204 ? undefined : await response.json()) as T;
}

export function createTransport(
  options: ClientOptions | RoutedClientOptions,
  lifetime: Lifetime,
): Transport {
  const request: typeof fetch = (...args) => (options.fetch ?? fetch)(...args);
  type Access = { url: string; token: string };
  let current: Promise<Access> | undefined;

  async function freshAccess(): Promise<Access> {
    if ('tokenUrl' in options) {
      const { tokenUrl } = options;
      const response = await request(tokenUrl, { method: 'POST' }).catch(() =>
        Promise.reject(unreachable(tokenUrl)),
      );
      // A development server answers an unknown path with a 404, or with its page.
      if (!response.ok && response.status !== 404) return bodyOf(response);
      const { url, token } = ((await response.json().catch(() => undefined)) ??
        {}) as Partial<Access>;
      if (typeof url === 'string' && typeof token === 'string') return { url, token };
      throw invalidArgument('tokenUrl', `leads to no token route: POST ${tokenUrl}`);
    }
    const { url, token } = options;
    const given: unknown = typeof token === 'string' ? token : await token();
    if (typeof given === 'string' && /^[ -~]*$/.test(given.trim()))
      return { url: String(url), token: given.trim() };
    throw wrongValue('token', 'the text of a JWT, or a function that gives it', given);
  }

  async function sendOnce(
    method: string,
    path: string,
    { query = {}, body, headers = {}, signal }: Call,
  ): Promise<Response> {
    const access = (current ??= freshAccess());
    /** Several calls may meet the same refusal, and one new token is enough. */
    const forget = (): void => void (current === access && (current = undefined));
    access.catch(forget);
    const { url, token } = await unlessAborted(access, signal);
    const defined = (values: object): [string, string][] =>
      Object.entries(values).flatMap(([name, value]) =>
        value === undefined ? [] : [[name, String(value)]],
      );
    // By way of JSON, so that a filter becomes its text and nothing that is left can fail to be one.
    const search = new URLSearchParams(
      defined(JSON.parse(toJson(query, 'The query')) as object),
    ).toString();
    const json = body ? toJson(body, 'The request') : undefined;
    const target = `${url.replace(/\/$/, '')}/v1${path}${search && '?'}${search}`;
    const response = await request(target, {
      method,
      headers: Object.fromEntries(
        defined({
          authorization: `Bearer ${token}`,
          'content-type': body ? 'application/json' : undefined,
          ...headers,
        }),
      ),
      body: json,
      signal,
    }).catch(() => Promise.reject(unreachable(target)));
    if (response.status === 401) forget();
    return response.ok ? response : bodyOf(response);
  }

  function send(method: string, path: string, call: Call): Promise<Response> {
    let renewed = 'token' in options && typeof options.token === 'string';
    function again(error: unknown): boolean {
      if (renewed || !(error instanceof StowageError) || error.status !== 401)
        return !call.once && isPassing(error);
      return (renewed = true);
    }
    return retrying(() => sendOnce(method, path, call), again, call.signal);
  }

  return {
    fetch: request,
    lifetime,
    // The body is read after this has returned, and has to end with the lifetime too.
    send: (method, path, call) =>
      send(method, path, { ...call, signal: either(lifetime.signal, call?.signal) }),
    json: (method, path, call) =>
      lifetime.during(call?.signal, async (signal) =>
        bodyOf(await send(method, path, { ...call, signal })),
      ),
  };
}
