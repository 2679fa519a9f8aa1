import type * as z from 'zod/mini';
import type { Scope } from '../../contract/token.js';
import type { Caller } from '../../rules/access/caller.js';

/** A scope; or any valid token; or a token if there is one; or nothing at all. */
export type Access = Scope | 'token' | 'optional' | 'open';

export interface Request<Who = Caller, Query = unknown, Body = unknown> {
  caller: Who;
  method: string;
  params: { id: string; path: string; name: string; revision: string };
  query: Query;
  body: Body;
  /** The body as it came. */
  bytes: Buffer;
  headers: Record<string, string | undefined>;
}

/** For an answer that needs headers of its own. A handler may also give just the body. */
export class Reply<Body> {
  constructor(
    readonly body: Body,
    readonly headers: Record<string, string>,
  ) {}
}

export const redirect = (
  location: string,
  headers: Record<string, string> = {},
): Reply<undefined> => new Reply(undefined, { location, ...headers });

/** What a route promises. The OpenAPI document is made from these. */
export interface Contract<Query = unknown, Body = unknown, Result = unknown> {
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  path: string;
  /** The path ends in a user's text, which a gateway may have cut short. */
  textInPath?: true;
  summary: string;
  scope: Access;
  query?: z.ZodMiniType<Query>;
  body?: z.ZodMiniType<Body>;
  /** The body's schema as JSON, for a route that takes other forms too and parses them itself. */
  rawBody?: z.ZodMiniType;
  headers?: string[];
  status?: 200 | 202 | 204 | 302;
  response?: z.ZodMiniType<Result>;
  /** Where the answer is not JSON. */
  responseType?: 'text/plain';
}

export interface Route<Services> extends Contract {
  handle(request: Request<Caller | undefined>, services: Services): Promise<unknown>;
}

type CallerFor<Given extends Access> = Given extends 'optional' | 'open'
  ? Caller | undefined
  : Caller;

export function route<
  Services,
  Given extends Access,
  Query = unknown,
  Body = unknown,
  Result = undefined,
>(
  definition: Contract<Query, Body, Result> & {
    scope: Given;
    handle: (
      request: Request<CallerFor<Given>, Query, Body>,
      services: Services,
    ) => Promise<NoInfer<Result> | Reply<NoInfer<Result>>>;
  },
): Route<Services> {
  // The router checks the caller, the query and the body against the definition before it calls.
  return definition;
}
