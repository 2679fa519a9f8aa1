import { SignJWT } from 'jose';
import type { Right, Scope } from '../lib/contract/token.js';
import { refusal, setting } from './answers.js';
import { callback, fields, must, optional, text } from './arguments.js';
import type { Filter } from './filter.js';

export interface TokenOptions {
  /** The stack's shared secret. Keep it on the server. */
  secret: string;
  sub: string;
  /** The default is `sub`. */
  space?: string;
  /** The default is all but `admin`. */
  scope?: Scope[];
  /** Filters that narrow which files it may read, write and delete. `$sub` is its subject. */
  allow?: Partial<Record<Right, string | Filter>>;
  /** One of the settings' `roles`. */
  role?: string;
  /** In seconds. The default is an hour. */
  expiresIn?: number;
  /** These three narrow what the token may upload. */
  policies?: string[];
  maxSize?: number;
  accept?: string[];
}

const texts = optional(
  must(
    'a list of text',
    (value) => Array.isArray(value) && value.every((one) => typeof one === 'string'),
  ),
);
const finite = optional(must('a finite number', Number.isFinite));
const checkTokenOptions = fields({
  secret: text,
  sub: text,
  space: optional(text),
  scope: texts,
  allow: optional(fields()),
  role: optional(text),
  expiresIn: finite,
  policies: texts,
  maxSize: finite,
  accept: texts,
});

/** @example const token = await mintToken({ secret, sub: user.id, space: user.team, scope: ['read', 'write'] }); */
export async function mintToken(options: TokenOptions): Promise<string> {
  if (!options?.secret || !options.sub) throw new TypeError('A token needs a secret and a sub.');
  // In plain JavaScript, null often stands for what is left out.
  checkTokenOptions(
    Object.fromEntries(Object.entries(options).filter(([, value]) => value !== null)),
    'options',
  );
  const {
    secret,
    sub,
    space,
    scope,
    expiresIn = 3600,
    policies,
    maxSize,
    accept,
    allow,
    role,
  } = options;
  return new SignJWT({
    sub,
    space,
    scope: scope?.join(' '),
    policies,
    maxSize,
    accept,
    allow,
    role,
  })
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .setExpirationTime(Math.floor(Date.now() / 1000 + expiresIn))
    .sign(new TextEncoder().encode(secret));
}

/** What a token says. */
export type Claims = Omit<TokenOptions, 'secret'>;

export interface TokenRouteOptions<Context extends unknown[]> {
  /** The defaults are the variables `STOWAGE_JWT_SECRET` and `STOWAGE_URL`. */
  secret?: string;
  url?: string;
  /** Says who is asking and what they may do. It gives nothing for a visitor who is not signed in. */
  identify(
    request: Request,
    ...context: Context
  ): Claims | null | undefined | Promise<Claims | null | undefined>;
}

/**
 * The route that `createClient({ tokenUrl })` asks for a token and the API's address.
 * @example export const POST = tokenRoute({ identify: async (request) => ({ sub: await userIdOf(request) }) });
 */
export function tokenRoute<Context extends unknown[] = []>(
  options: TokenRouteOptions<Context>,
): (request: Request, ...context: Context) => Promise<Response> {
  fields({ identify: callback })(options, 'options');
  return async (request, ...context) => {
    const secret = setting(options.secret, 'secret', 'STOWAGE_JWT_SECRET');
    const url = setting(options.url, 'url', 'STOWAGE_URL');
    const claims = await options.identify(request, ...context);
    if (!claims) return refusal(401, 'not_signed_in', 'Sign in first.');
    const token = await mintToken({ ...claims, secret });
    return Response.json({ url, token }, { headers: { 'cache-control': 'no-store' } });
  };
}
