import type { Narrowing } from '../../contract/policy.js';
import { Problem } from '../../contract/problem.js';
import type { Grant, Scope } from '../../contract/token.js';

/** Who is to appear in a file's history. */
export interface Actor {
  sub: string;
  userAgent?: string;
}

/** Stowage itself, as when a file expires. It has no grant, and is held to none. */
export const STOWAGE: Actor = { sub: 'stowage' };

export const hasGrant = (actor: Actor): actor is Actor & Grant => 'scopes' in actor;

export interface Caller extends Actor, Grant {
  spaceName: string;
  /** The space as it appears in keys. */
  space: string;
  narrowing: Narrowing;
  /** The longest that a signed link for this token may last. */
  linkSeconds?: number;
}

export const grantOf = ({ sub, scopes, policies, allow, claims, strict }: Grant): Grant => ({
  sub,
  scopes,
  policies,
  allow,
  claims,
  strict,
});

export const hasScope = ({ scopes }: Pick<Grant, 'scopes'>, scope: Scope): boolean =>
  scopes.includes(scope) || (scope === 'upload' && scopes.includes('write'));

export function missingScope(scope: Scope, doing = 'This'): Problem {
  const wanted = scope === 'upload' ? '"upload" or "write"' : `"${scope}"`;
  return new Problem(
    'insufficient_scope',
    `${doing} needs the scope ${wanted}, which the token lacks.`,
  );
}

export function requireScope(grant: Grant, scope: Scope, doing?: string): void {
  if (!hasScope(grant, scope)) throw missingScope(scope, doing);
}
