import { SCOPES, type Scope } from '../../contract/token.js';

const USUAL: Scope[] = ['read', 'upload', 'write', 'delete'];

export interface ScopeClaims {
  scope?: string | string[];
  /** Where Okta and Entra put the scopes: the first as a list, the second as text. */
  scp?: string | string[];
}

/** `write` includes `upload`. */
const withImplied = (scopes: readonly string[]): Scope[] =>
  SCOPES.filter((name) => scopes.includes(name) || (name === 'upload' && scopes.includes('write')));

const both = (some: Scope[], others: Scope[]): Scope[] =>
  some.filter((name) => others.includes(name));

/**
 * An issuer has scopes of its own, so a claim counts only for those of ours that it names, and an issuer's `admin`
 * is never ours. Where a role and both claims name some, a scope needs them all.
 */
export function scopesOf(
  { scope, scp }: ScopeClaims,
  role: Scope[] | undefined,
  isFromIssuer: boolean,
): Scope[] {
  const words = (claim: string | string[] = []): string[] => [claim].flat().join(' ').split(/\s+/);
  const named = [scope, scp]
    .map((claim) => withImplied(words(claim).filter((word) => !isFromIssuer || word !== 'admin')))
    .filter((some) => some.length > 0);
  const saysNone = scope === undefined ? scp?.length === 0 : !role || scope.length === 0;
  if (named.length === 0) return saysNone ? [] : withImplied(role ?? USUAL);
  if (!role) return named.reduce(both);
  const granted = named.reduce(both, withImplied(role));
  return isFromIssuer && role.includes('admin') ? [...granted, 'admin'] : granted;
}
