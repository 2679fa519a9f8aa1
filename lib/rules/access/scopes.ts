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

/**
 * Whether a word that is not one of our scopes was meant as one. An issuer has scopes of its own,
 * such as `User.Read`, so there only a wrong case or separator counts. The shared secret's tokens
 * are made for Stowage, so there a typo does too.
 */
function isNearMiss(word: string, ours: readonly Scope[], isFromIssuer: boolean): boolean {
  const pieces = word.toLowerCase().split(/[,;+|]/);
  if (isFromIssuer) return ours.some((name) => pieces.includes(name));
  return ours.some((name) =>
    pieces.some((piece) => piece.includes(name) || distance(piece, name) <= 2),
  );
}

/** Our scopes in one claim. It throws where there is only a misspelt one, which must not count as naming none. */
function scopesIn(claim: ScopeClaim, isFromIssuer: boolean): Scope[] {
  // An issuer's `admin` is about the issuer's own application.
  const ours = isFromIssuer ? USUAL : SCOPES;
  const words = wordsOf(claim);
  const named = ours.filter((name) => words.includes(name));
  if (named.length > 0) return withImplied(named);
  const misspelt = words.find((word) => isNearMiss(word, ours, isFromIssuer));
  if (misspelt === undefined) return [];
  throw invalidToken(
    `has the unknown scope ${quote(misspelt)}. The scopes are ${SCOPES.join(', ')}, in lower case and separated by spaces`,
  );
}

/** Undefined where the token names none of our scopes. Where both claims name some, a scope needs both. */
export function namedScopes(
  { scope, scp }: ScopeClaims,
  isFromIssuer: boolean,
): Scope[] | undefined {
  const named = [scope, scp]
    .map((claim) => scopesIn(claim, isFromIssuer))
    .filter((scopes) => scopes.length > 0);
  return named.length > 0 ? named.reduce(both) : undefined;
}

/** The scopes of a token that names none of ours. */
function defaultScopes(
  { auth, strict }: Settings,
  { scope, scp }: ScopeClaims,
  role: Role | undefined,
  isFromIssuer: boolean,
): Scope[] {
  const claim = scope ?? scp;
  const asksForNone = claim !== undefined && wordsOf(claim).length === 0;
  if (asksForNone) return [];
  if (role?.scope) return role.scope;
  if (isFromIssuer && auth?.defaultScope) return auth.defaultScope;
  if (isFromIssuer && strict) return [];
  // A `scope` such as "openid profile" shows a token for something else, unless it has one of our roles.
  return scope === undefined || role ? USUAL : [];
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
