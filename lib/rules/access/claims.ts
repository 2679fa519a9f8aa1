import { distance } from 'fastest-levenshtein';
import * as z from 'zod/mini';
import { isObject } from '../../contract/file.js';
import { describeIssue } from '../../contract/issue.js';
import { invalidToken, quote } from '../../contract/problem.js';
import { allowSchema, RIGHTS, type Allow, type Grant } from '../../contract/token.js';
import { spaceKey } from '../file/ids.js';
import { claimsNamedIn } from '../filter/variables.js';
import { ACCEPT_ENTRY } from '../media-types/family.js';
import type { Settings } from '../settings/settings.js';
import { ruleOf } from './allow.js';
import type { Caller } from './caller.js';
import { roleOf } from './roles.js';
import { namedScopes, scopesOf } from './scopes.js';

type Claims = Record<string, unknown>;

export const identifier = z.string().check(
  z.minLength(1),
  z.maxLength(256),
  z.refine((text) => text.isWellFormed()),
);
const words = z.optional(z.union([z.string(), z.array(z.string())]));

/** Each of these narrows a token, so one that is misspelt and ignored would widen it. */
const narrowingClaims = {
  space: z.optional(identifier),
  scope: words,
  role: words,
  allow: z.optional(allowSchema),
  policies: z.optional(z.array(z.string())),
  maxSize: z.optional(z.int().check(z.gte(0))),
  accept: z.optional(z.array(z.string().check(z.regex(ACCEPT_ENTRY))).check(z.maxLength(100))),
  linkSeconds: z.optional(z.int().check(z.gte(1))),
};

const claimsSchema = z.object({ sub: identifier, exp: z.number(), scp: words, ...narrowingClaims });

/** Whether two names differ by one letter, or by two that have changed places. */
function areOneSlipApart(a: string, b: string): boolean {
  const letters = (name: string): string => [...name].sort().join('');
  return distance(a, b) <= (letters(a) === letters(b) ? 2 : 1);
}

function checkSpelling(claims: Claims): void {
  const plain = (name: string): string =>
    name.toLowerCase().replaceAll(/[_-]/g, '').replace(/y$/, 'ies');
  const absent = Object.keys(narrowingClaims).filter((name) => claims[name] === undefined);
  for (const given of Object.keys(claims)) {
    const meant = absent.find((name) => areOneSlipApart(plain(given), plain(name)));
    if (meant) throw invalidToken(`has the unknown claim ${quote(given)}. Its name is "${meant}"`);
  }
}

/** `mintToken` lists in `blanks` the options that it was given without a value, as a failed look-up gives them. */
function checkBlanks({ blanks }: Claims): void {
  if (!Array.isArray(blanks) || blanks.length === 0) return;
  throw invalidToken(
    `was minted with no value for ${quote(blanks.join(', '))}. Give it one, or leave the key out`,
  );
}

/** A claim's name may have dots in it, as a URL does. Otherwise they lead into it. */
function claimAt(claims: Claims, name: string): unknown {
  const inner = (value: unknown, key: string): unknown =>
    isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return inner(claims, name) ?? name.split('.').reduce(inner, claims) ?? undefined;
}

/** An issuer's claims under our names. Where the settings point elsewhere, the one of our name no longer counts. */
function fromIssuer({ auth }: Settings, claims: Claims): Claims {
  // An issuer's template gives null for a user outside any organisation. That user then has a space
  // of their own, which opens nobody else's files. A null `allow` or `scope` would, and is refused.
  const ours: Claims = { ...claims, space: claims.space ?? undefined };
  for (const [name, theirs] of Object.entries(auth?.claims ?? {})) {
    const value = claimAt(claims, theirs);
    ours[name] = typeof value === 'number' ? String(value) : value;
  }
  return ours;
}

/** The rules of the role and of the token, with the values of the claims that they name. */
function rulesOf(
  sub: string,
  claims: Claims,
  sources: (Allow | undefined)[],
): Pick<Grant, 'allow' | 'claims'> {
  const allow: Grant['allow'] = {};
  const values = new Map<string, unknown>();
  const stored = (): string | undefined =>
    values.size > 0 ? JSON.stringify([...values]) : undefined;
  for (const right of RIGHTS) {
    const texts = sources.flatMap((source) => source?.[right] ?? []);
    if (texts.length === 0) continue;
    allow[right] = texts;
    try {
      for (const name of texts.flatMap(claimsNamedIn)) values.set(name, claimAt(claims, name));
      ruleOf({ sub, allow, claims: stored() }, right);
    } catch (error) {
      throw invalidToken(
        `has a bad rule allow.${right}. ${(error as Error).message.replace(/\.$/, '')}`,
      );
    }
  }
  return {
    allow: Object.keys(allow).length > 0 ? allow : undefined,
    claims: stored(),
  };
}

/** For claims whose signature has been checked. */
export function toCaller(settings: Settings, claims: Claims, isFromIssuer: boolean): Caller {
  const checksEveryClaim = settings.strict && !isFromIssuer;
  if (checksEveryClaim) {
    checkSpelling(claims);
    checkBlanks(claims);
  }
  const ours = isFromIssuer ? fromIssuer(settings, claims) : { ...claims };
  if (!settings.roles && !checksEveryClaim) delete ours.role;

  const { data, error } = claimsSchema.safeParse(ours, { reportInput: true });
  if (!data) {
    const [issue] = error.issues.map(describeIssue);
    throw invalidToken(`has a bad claim: ${issue?.path} ${issue?.reason}`);
  }
  const namesScopes = namedScopes(data, isFromIssuer) !== undefined;
  const role = roleOf(settings, { role: data.role, isFromIssuer, namesScopes });
  const spaceName = data.space ?? data.sub;
  const linkSeconds = Math.min(data.linkSeconds ?? Infinity, role?.linkSeconds ?? Infinity);
  return {
    sub: data.sub,
    spaceName,
    space: spaceKey(spaceName),
    scopes: scopesOf(settings, data, role, isFromIssuer),
    policies:
      data.policies?.filter((name) => role?.policies?.includes(name) ?? true) ?? role?.policies,
    ...rulesOf(data.sub, claims, [role?.allow, data.allow]),
    strict: settings.strict || undefined,
    narrowing: { maxSize: data.maxSize, accept: data.accept },
    linkSeconds: linkSeconds < Infinity ? linkSeconds : undefined,
  };
}
