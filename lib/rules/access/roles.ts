import { Problem, quote } from '../../contract/problem.js';
import type { Role, Settings } from '../settings/settings.js';

export interface RoleClaim {
  role?: string | string[];
  isFromIssuer: boolean;
  namesScopes: boolean;
}

const unknownRole = (names: string[]): Problem =>
  new Problem('unknown_role', `The settings have no role ${quote(names.join(', '))}.`);

/** The role that a token acts in, if any. It throws where the token has none that it needs. */
export function roleOf(
  { roles, defaultRole, strict }: Settings,
  { role: claim, isFromIssuer, namesScopes }: RoleClaim,
): Role | undefined {
  const names = [claim ?? []].flat();
  if (!roles) {
    // Issuers send a `role` of their own, but a back end that sends one expects it to narrow the token.
    if (strict && !isFromIssuer && claim !== undefined) throw unknownRole(names);
    return undefined;
  }
  // Of several, as an issuer's list of groups has, the first in the settings counts.
  const [, named] = Object.entries(roles).find(([name]) => names.includes(name)) ?? [];
  if (named) return named;
  if (names.length > 0) throw unknownRole(names);

  // A back end that names scopes and no role has said all that its token may do.
  if (claim === undefined && !isFromIssuer && namesScopes) return undefined;
  if (defaultRole !== undefined) return roles[defaultRole];
  if (claim === undefined && !strict) return undefined;
  const remedy = isFromIssuer ? 'Have the issuer send one' : 'Give it a role or a scope';
  throw new Problem(
    'unknown_role',
    `The token has no role. ${remedy}, or set defaultRole in the settings.`,
  );
}
