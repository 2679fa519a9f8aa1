import type { Narrowing } from '../../contract/policy.js';
import { Problem } from '../../contract/problem.js';
import type { Grant, Scope } from '../../contract/token.js';

/** Who is to appear in a file's history. */
export interface Actor {
  sub: string;
  userAgent?: string;
}

export interface Caller extends Actor, Grant {
  spaceName: string;
  /** The space as it appears in keys. */
  space: string;
  narrowing: Narrowing;
}

export const grantOf = ({ sub, scopes, policies, allow }: Grant): Grant => ({
  sub,
  scopes,
  policies,
  allow,
});

export const hasScope = ({ scopes }: Grant, scope: Scope): boolean =>
  scopes.includes(scope) || (scope === 'upload' && scopes.includes('write'));

/** Without the scope `read`, a token still sees the state of its own subject's files. */
export const mayRead = (grant: Grant, file: { owner: string }): boolean =>
  hasScope(grant, 'read') || file.owner === grant.sub;

export function requireScope(grant: Grant, scope: Scope): void {
  if (hasScope(grant, scope)) return;
  const wanted = scope === 'upload' ? '"upload" or "write"' : `"${scope}"`;
  throw new Problem('insufficient_scope', `This needs the scope ${wanted}, which the token lacks.`);
}
