import type { Narrowing } from '../../contract/policy.js';
import { Problem } from '../../contract/problem.js';

export const SCOPES = ['read', 'write', 'delete'] as const;
export type Scope = (typeof SCOPES)[number];

/** Who is to appear in a file's history. */
export interface Actor {
  sub: string;
  userAgent?: string;
}

export interface Caller extends Actor {
  spaceName: string;
  /** The space as it appears in keys. */
  space: string;
  scopes: Scope[];
  policies?: string[];
  narrowing: Narrowing;
}

/** Without the scope `read`, a token still sees the state of its own subject's files. */
export const mayRead = (caller: Caller, file: { owner: string }): boolean =>
  caller.scopes.includes('read') || file.owner === caller.sub;

export function requireScope(caller: Caller, scope: Scope): void {
  if (caller.scopes.includes(scope)) return;
  throw new Problem(
    'insufficient_scope',
    `This needs the scope "${scope}", which the token lacks.`,
  );
}
