import { distance } from 'fastest-levenshtein';
import { invalidToken, quote } from '../../contract/problem.js';
import { SCOPES, type Scope } from '../../contract/token.js';
import type { Role, Settings } from '../settings/settings.js';

const USUAL: Scope[] = ['read', 'upload', 'write', 'delete'];

type ScopeClaim = string | string[] | undefined;

export interface ScopeClaims {
  scope?: ScopeClaim;
  /** Where Okta and Entra put the scopes: the first as a list, the second as text. */
  scp?: ScopeClaim;
}

/** `write` includes `upload`. */
const withImplied = (scopes: readonly string[]): Scope[] =>
  SCOPES.filter((name) => scopes.includes(name) || (name === 'upload' && scopes.includes('write')));

const both = (some: Scope[], others: Scope[]): Scope[] =>
  some.filter((name) => others.includes(name));

const wordsOf = (claim: ScopeClaim = []): string[] =>
  [claim].flat().join(' ').split(/\s+/).filter(Boolean);

/** An issuer's `admin` is about the issuer's own application. */
const nameableBy = (isFromIssuer: boolean): readonly Scope[] => (isFromIssuer ? USUAL : SCOPES);

/** Undefined where the token names none of our scopes. Where both claims name some, a scope needs both. */
export function namedScopes(
  { scope, scp }: ScopeClaims,
  isFromIssuer: boolean,
): Scope[] | undefined {
  const named = [scope, scp]
    .map((claim) => nameableBy(isFromIssuer).filter((name) => wordsOf(claim).includes(name)))
    .filter((scopes) => scopes.length > 0)
    .map(withImplied);
  return named.length > 0 ? named.reduce(both) : undefined;
}

/**
 * Throws where a word was meant as one of our scopes, since the token would otherwise get the default ones. An
 * issuer has scopes of its own, such as `User.Read`, so there only a wrong case or separator counts. The shared
 * secret's tokens are made for Stowage, so there a typo does too.
 */
function checkSpelling(words: string[], isFromIssuer: boolean): void {
  const resembles = (piece: string, name: Scope): boolean =>
    isFromIssuer ? piece === name : piece.includes(name) || distance(piece, name) <= 2;
  for (const word of words) {
    const pieces = word.toLowerCase().split(/[,;+|]/);
    if (!nameableBy(isFromIssuer).some((name) => pieces.some((piece) => resembles(piece, name))))
      continue;
    throw invalidToken(
      `has the unknown scope ${quote(word)}. The scopes are ${SCOPES.join(', ')}, in lower case and separated by spaces`,
    );
  }
}

/** OpenID Connect's own scopes. They are about signing in, and cannot have been meant to narrow a token here. */
const SIGN_IN_SCOPES = ['openid', 'profile', 'email', 'address', 'phone', 'offline_access'];

/** The scopes of a token that names none of ours. */
function defaultScopes(
  { auth, strict }: Settings,
  { scope, scp }: ScopeClaims,
  role: Role | undefined,
  isFromIssuer: boolean,
): Scope[] {
  // Released programs rely on an `scp` that is ignored, whatever it says, in a token without a role.
  const words = [...wordsOf(scope), ...(strict || role ? wordsOf(scp) : [])];
  checkSpelling(words, isFromIssuer);
  const claim = scope ?? scp;
  const asksForNone = claim !== undefined && wordsOf(claim).length === 0;
  const isUnknown = (word: string): boolean => !SIGN_IN_SCOPES.includes(word);
  if (asksForNone || (strict && !isFromIssuer && words.some(isUnknown))) return [];

  if (role?.scope) return role.scope;
  if (isFromIssuer && auth?.defaultScope) return auth.defaultScope;
  if (isFromIssuer && strict) return [];
  if (scope === undefined) return USUAL;
  // Any other `scope` shows a token for something else, unless it is only for signing in and has one of our roles.
  return role && !wordsOf(scope).some(isUnknown) ? USUAL : [];
}

/** What the token may do: the scopes that it names, as far as its role allows them. */
export function scopesOf(
  settings: Settings,
  claims: ScopeClaims,
  role: Role | undefined,
  isFromIssuer: boolean,
): Scope[] {
  const named = namedScopes(claims, isFromIssuer);
  if (!named) return withImplied(defaultScopes(settings, claims, role, isFromIssuer));
  if (!role?.scope) return named;
  const granted = both(withImplied(role.scope), named);
  // An issuer's token cannot name `admin`, so its role alone gives that.
  return isFromIssuer && role.scope.includes('admin') ? [...granted, 'admin'] : granted;
}
