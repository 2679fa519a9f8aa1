import { SignJWT } from 'jose';
import { refusal, setting } from './answers.js';
import { callback, fields, text } from './arguments.js';
import { checkClaims, payloadOf, type Claims } from './claims.js';
import type { WellSpelt } from './misspellings.js';

export type { Claims };

export interface TokenOptions extends Claims {
  /** The stack's shared secret. Keep it on the server. */
  secret: string;
}

function sign(claims: Claims, secret: string): Promise<string> {
  if (!secret || !claims.sub) throw new TypeError('A token needs a secret and a sub.');
  text(secret, 'options.secret');
  checkClaims(claims, 'options');
  const { expiresIn = 3600 } = claims;
  return new SignJWT(payloadOf(claims))
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .setExpirationTime(Math.floor(Date.now() / 1000 + expiresIn))
    .sign(new TextEncoder().encode(secret));
}

/** @example const token = await mintToken({ secret, sub: user.id, space: user.team, scope: ['read', 'write'] }); */
export async function mintToken(options: TokenOptions & WellSpelt): Promise<string> {
  return sign(options, options?.secret);
}

type Identified = (Claims & WellSpelt) | null | undefined;

export interface TokenRouteOptions<Context extends unknown[]> {
  /** The defaults are the variables `STOWAGE_JWT_SECRET` and `STOWAGE_URL`. */
  secret?: string;
  url?: string;
  /** Says who is asking and what they may do. It gives nothing for a visitor who is not signed in. */
  identify(request: Request, ...context: Context): Identified | Promise<Identified>;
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
    const token = await sign(claims, secret);
    return Response.json({ url, token }, { headers: { 'cache-control': 'no-store' } });
  };
}
