import {
  createRemoteJWKSet,
  decodeProtectedHeader,
  errors,
  jwtVerify,
  type JWTPayload,
} from 'jose';
import * as z from 'zod/mini';
import { describeIssue } from '../../contract/issue.js';
import { MINUTE, SECOND } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import { SCOPES, type Caller, type Scope } from '../../rules/access/caller.js';
import { spaceKey } from '../../rules/file/ids.js';
import { ACCEPT_ENTRY } from '../../rules/media-types/family.js';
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

const identifier = z.string().check(
  z.minLength(1),
  z.maxLength(256),
  z.refine((text) => text.isWellFormed()),
);

const claimsSchema = z.object({
  sub: identifier,
  exp: z.number(),
  space: z.optional(identifier),
  scope: z.optional(z.string()),
  /** Where Okta and Entra put the scopes: the first as a list, the second as text. */
  scp: z.optional(z.union([z.string(), z.array(z.string())])),
  policies: z.optional(z.array(z.string())),
  maxSize: z.optional(z.int().check(z.gte(0))),
  accept: z.optional(z.array(z.string().check(z.regex(ACCEPT_ENTRY))).check(z.maxLength(100))),
});

const invalid = (why: string): Problem => new Problem('invalid_token', `The token ${why}.`);

/** An issuer may use `scp` for scopes of its own, so it counts only where it names one of ours. */
function scopesOf({ scope, scp }: z.infer<typeof claimsSchema>): Scope[] {
  const oursIn = (claim: string | string[]): Scope[] =>
    SCOPES.filter((name) => [claim].flat().join(' ').split(/\s+/).includes(name));
  const unstated = scp?.length === 0 ? [] : [...SCOPES];
  const [inScope, inScp] = [oursIn(scope ?? unstated), oursIn(scp ?? [])];
  if (inScp.length === 0) return inScope;
  return inScope.length === 0 ? inScp : inScope.filter((name) => inScp.includes(name));
}

function toCaller(payload: JWTPayload): Caller {
  const { data, error } = claimsSchema.safeParse(payload, { reportInput: true });
  if (!data) {
    const [issue] = error.issues.map(describeIssue);
    throw invalid(`has a bad claim: ${issue?.path} ${issue?.reason}`);
  }
  const spaceName = data.space ?? data.sub;
  return {
    sub: data.sub,
    spaceName,
    space: spaceKey(spaceName),
    scopes: scopesOf(data),
    policies: data.policies,
    narrowing: { maxSize: data.maxSize, accept: data.accept },
  };
}

async function discoverKeys(issuer: string): Promise<ReturnType<typeof createRemoteJWKSet>> {
  const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const response = await fetch(url, { signal: AbortSignal.timeout(5 * SECOND) });
  if (!response.ok) throw new Error(`OIDC discovery answered ${response.status}`);
  const { jwks_uri } = z.object({ jwks_uri: z.string() }).parse(await response.json());
  return createRemoteJWKSet(new URL(jwks_uri));
}

/** An issuer that cannot be reached is our fault, not the token's, and must not sign anyone out. */
function blame(error: unknown): unknown {
  if (error instanceof errors.JWTExpired) return invalid('has expired');
  if (error instanceof errors.JWSSignatureVerificationFailed)
    return invalid('has a wrong signature');
  const issuerFault = ['ERR_JOSE_GENERIC', 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID'];
  const tokenFault = error instanceof errors.JOSEError && !issuerFault.includes(error.code);
  return tokenFault ? invalid(`is not valid: ${error.message}`) : error;
}

function algorithmOf(token: string): string | undefined {
  try {
    return decodeProtectedHeader(token).alg;
  } catch {
    throw invalid('is not a JWT');
  }
}

export type Verify = (token: string) => Promise<Caller>;

export function createVerifier(settings: Settings, secrets: Secrets): Verify {
  const known = new Map<string, { caller: Caller; until: number }>();
  let issuerKeys: ReturnType<typeof createRemoteJWKSet> | undefined;

  async function payloadOf(token: string): Promise<JWTPayload> {
    if (settings.auth && algorithmOf(token) !== 'HS256') {
      issuerKeys ??= await discoverKeys(settings.auth.issuer);
      return (await jwtVerify(token, issuerKeys, { ...settings.auth, algorithms: OIDC_ALGORITHMS }))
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
    const caller = toCaller(payload);
    if (known.size >= REMEMBERED_TOKENS) known.clear();
    known.set(token, { caller, until: Math.min((payload.exp ?? 0) * SECOND, Date.now() + MINUTE) });
    return caller;
  };
}
