import * as z from 'zod/mini';
import { isObject } from '../../contract/file.js';
import { describeIssue } from '../../contract/issue.js';
import { Problem, quote } from '../../contract/problem.js';
import { allowSchema, RIGHTS, type Allow, type Grant } from '../../contract/token.js';
import { spaceKey } from '../file/ids.js';
import { ACCEPT_ENTRY } from '../media-types/family.js';
import type { Role, Settings } from '../settings/settings.js';
import { ruleOf } from './allow.js';
import type { Caller } from './caller.js';
import { scopesOf } from './scopes.js';

type Claims = Record<string, unknown>;

export const identifier = z.string().check(
  z.minLength(1),
  z.maxLength(256),
  z.refine((text) => text.isWellFormed()),
);
const words = z.optional(z.union([z.string(), z.array(z.string())]));

const claimsSchema = z.object({
  sub: identifier,
  exp: z.number(),
  space: z.optional(identifier),
  scope: words,
  scp: words,
  role: words,
  allow: z.optional(allowSchema),
  policies: z.optional(z.array(z.string())),
  maxSize: z.optional(z.int().check(z.gte(0))),
  accept: z.optional(z.array(z.string().check(z.regex(ACCEPT_ENTRY))).check(z.maxLength(100))),
});

export const invalid = (why: string): Problem => new Problem('invalid_token', `The token ${why}.`);

/** A claim's name may have dots in it, as a URL does. Otherwise they lead into it. */
function claimAt(claims: Claims, name: string): unknown {
  const inner = (value: unknown, key: string): unknown =>
    isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  const found = inner(claims, name) ?? name.split('.').reduce(inner, claims);
  return typeof found === 'number' ? String(found) : (found ?? undefined);
}

/** The claims under our names. Where the settings point elsewhere, the one of our name no longer counts. */
function renamed({ auth, roles }: Settings, claims: Claims, isFromIssuer: boolean): Claims {
  const moved = Object.entries((isFromIssuer && auth?.claims) || {}).map(([ours, theirs]) => [
    ours,
    claimAt(claims, theirs),
  ]);
  return {
    ...claims,
    ...(Object.fromEntries(moved) as Claims),
    ...(!roles && { role: undefined }),
  };
}

/** Of several, as an issuer's list of groups has, the first in the settings counts. */
function roleOf({ roles = {} }: Settings, claim: string | string[] | undefined): Role | undefined {
  if (claim === undefined) return undefined;
  const names = [claim].flat();
  const [, role] = Object.entries(roles).find(([name]) => names.includes(name)) ?? [];
  if (role) return role;
  throw new Problem('unknown_role', `The settings have no role ${quote(names.join(', '))}.`);
}

function rulesOf(sub: string, ...sources: (Allow | undefined)[]): Grant['allow'] {
  const allow: Grant['allow'] = {};
  for (const right of RIGHTS) {
    const texts = sources.flatMap((source) => source?.[right] ?? []);
    if (texts.length > 0) allow[right] = texts;
    try {
      ruleOf({ sub, allow }, right);
    } catch (error) {
      throw invalid(
        `has a bad rule allow.${right}. ${(error as Error).message.replace(/\.$/, '')}`,
      );
    }
  }
  return Object.keys(allow).length > 0 ? allow : undefined;
}

/** For claims whose signature has been checked. */
export function toCaller(settings: Settings, claims: Claims, isFromIssuer: boolean): Caller {
  const { data, error } = claimsSchema.safeParse(renamed(settings, claims, isFromIssuer), {
    reportInput: true,
  });
  if (!data) {
    const [issue] = error.issues.map(describeIssue);
    throw invalid(`has a bad claim: ${issue?.path} ${issue?.reason}`);
  }
  const role = roleOf(settings, data.role);
  const spaceName = data.space ?? data.sub;
  return {
    sub: data.sub,
    spaceName,
    space: spaceKey(spaceName),
    scopes: scopesOf(data, role?.scope, isFromIssuer),
    policies:
      data.policies?.filter((name) => role?.policies?.includes(name) ?? true) ?? role?.policies,
    allow: rulesOf(data.sub, role?.allow, data.allow),
    narrowing: { maxSize: data.maxSize, accept: data.accept },
  };
}
