import {
  createRemoteJWKSet,
  decodeProtectedHeader,
  errors,
  jwtVerify,
  type JWTPayload,
} from 'jose';
import * as z from 'zod/mini';
import { MINUTE, SECOND } from '../../contract/limits.js';
import { invalidToken } from '../../contract/problem.js';
import type { Caller } from '../../rules/access/caller.js';
import { toCaller } from '../../rules/access/claims.js';
import type { Settings } from '../../rules/settings/settings.js';
import type { Secrets } from '../aws/secrets.js';

const REMEMBERED_TOKENS = 1000;
const OIDC_ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
];

async function discoverKeys(issuer: string): Promise<ReturnType<typeof createRemoteJWKSet>> {
  const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const response = await fetch(url, { signal: AbortSignal.timeout(5 * SECOND) });
  if (!response.ok) throw new Error(`OIDC discovery answered ${response.status}`);
  const { jwks_uri } = z.object({ jwks_uri: z.string() }).parse(await response.json());
  return createRemoteJWKSet(new URL(jwks_uri));
}

/** An issuer that cannot be reached is our fault, not the token's, and must not sign anyone out. */
function blame(error: unknown): unknown {
  if (error instanceof errors.JWTExpired) return invalidToken('has expired');
  if (error instanceof errors.JWSSignatureVerificationFailed)
    return invalidToken('has a wrong signature');
  const issuerFault = ['ERR_JOSE_GENERIC', 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID'];
  const tokenFault = error instanceof errors.JOSEError && !issuerFault.includes(error.code);
  return tokenFault ? invalidToken(`is not valid: ${error.message}`) : error;
}

function algorithmOf(token: string): string | undefined {
  try {
    return decodeProtectedHeader(token).alg;
  } catch {
    throw invalidToken('is not a JWT');
  }
}

export type Verify = (token: string) => Promise<Caller>;

export function createVerifier(settings: Settings, secrets: Secrets): Verify {
  const known = new Map<string, { caller: Caller; until: number }>();
  let issuerKeys: ReturnType<typeof createRemoteJWKSet> | undefined;

  const isFromIssuer = (token: string): boolean =>
    settings.auth !== undefined && algorithmOf(token) !== 'HS256';

  async function payloadOf(token: string): Promise<JWTPayload> {
    if (settings.auth && isFromIssuer(token)) {
      issuerKeys ??= await discoverKeys(settings.auth.issuer);
      const { issuer, audience } = settings.auth;
      return (await jwtVerify(token, issuerKeys, { issuer, audience, algorithms: OIDC_ALGORITHMS }))
        .payload;
    }
    const check = async (secret: string): Promise<JWTPayload> =>
      (await jwtVerify(token, Buffer.from(secret), { algorithms: ['HS256'] })).payload;
    return check(await secrets.get('jwt-secret')).catch(async (error: unknown) => {
      const wrongKey = error instanceof errors.JWSSignatureVerificationFailed;
      const previous = wrongKey && (await secrets.find('jwt-secret-previous'));
      if (!previous) throw error;
      return check(previous);
    });
  }

  return async (token) => {
    const remembered = known.get(token);
    if (remembered && Date.now() < remembered.until) return remembered.caller;
    const payload = await payloadOf(token).catch((error: unknown) => {
      throw blame(error);
    });
    const caller = toCaller(settings, payload, isFromIssuer(token));
    if (known.size >= REMEMBERED_TOKENS) known.clear();
    known.set(token, { caller, until: Math.min((payload.exp ?? 0) * SECOND, Date.now() + MINUTE) });
    return caller;
  };
}
