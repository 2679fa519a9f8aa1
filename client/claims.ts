import type { Json } from '../lib/contract/file.js';
import type { Right, Scope } from '../lib/contract/token.js';
import {
  fields,
  invalidArgument,
  isObject,
  must,
  optional,
  text,
  type Check,
} from './arguments.js';
import { isFilter, type Filter } from './filter.js';
import { refuseMisspellings } from './misspellings.js';

/** What a token says. */
export interface Claims {
  sub: string;
  /** The default is `sub`. */
  space?: string;
  /** The default is all but `admin`. */
  scope?: Scope[];
  /** Filters that narrow which files it may read, write and delete. `$sub` is its subject. */
  allow?: Partial<Record<Right, string | Filter>>;
  /** One of the settings' `roles`. */
  role?: string;
  /** The values that rules name as `$claim.<name>`. */
  ruleClaims?: Record<string, Json | undefined>;
  /** In seconds. The default is an hour. */
  expiresIn?: number;
  /** The longest that a link made with this token may last. */
  linkSeconds?: number;
  /** These three narrow what the token may upload. */
  policies?: string[];
  maxSize?: number;
  accept?: string[];
}

const RIGHTS: string[] = ['read', 'write', 'delete'] satisfies Right[];

const texts = must(
  'a list of text',
  (value) => Array.isArray(value) && value.every((one) => typeof one === 'string'),
);
const finite = must('a finite number', Number.isFinite);
const rule = must('a filter that is not blank', (value) => {
  const source = isFilter(value) ? value.text : value;
  return typeof source === 'string' && source.trim() !== '';
});
// A `Map` or a list has no fields of these names, and so would become a token without rules.
const plainObject = must(
  'an object such as { read: rule }',
  (value) => Object.prototype.toString.call(value) === '[object Object]' && !isFilter(value),
);

const rules: Check = (allow, name) => {
  plainObject(allow, name);
  for (const [right, value] of Object.entries(isObject(allow) ? allow : {})) {
    if (!RIGHTS.includes(right))
      throw invalidArgument(`${name}.${right}`, `is not one of ${RIGHTS.join(', ')}`);
    optional(rule)(value, `${name}.${right}`);
  }
};

/** The token's own claims have options of their own, which check them. */
const ownClaims: Check = (claims, name) => {
  fields()(claims, name);
  const reserved = [...Object.keys(CHECKS), 'scp', 'exp', 'blanks'];
  const taken = Object.keys(isObject(claims) ? claims : {}).find((key) => reserved.includes(key));
  if (taken) throw invalidArgument(`${name}.${taken}`, 'has a meaning of its own in a token');
};

/**
 * Leaving a claim out gives the widest token, so `null`, which a failed look-up gives, does not count as leaving it out.
 * Released programs may rely on two exceptions. A `scope` of null is left out, and listed in `blanks`.
 * A `role` of null goes into the token, and the API refuses it wherever there are roles.
 */
const CHECKS: Record<keyof Claims, Check> = {
  sub: text,
  space: optional(text),
  scope: (value, name) => optional(texts)(value ?? undefined, name),
  allow: optional(rules),
  role: (value, name) => optional(text)(value ?? undefined, name),
  ruleClaims: optional(ownClaims),
  expiresIn: optional(finite),
  linkSeconds: optional(
    must('a whole number above 0', (value) => Number.isSafeInteger(value) && Number(value) > 0),
  ),
  policies: optional(texts),
  maxSize: optional(finite),
  accept: optional(texts),
};

/** Throws unless the claims are right. Fields that are the application's own are let through, and stay out of the token. */
export function checkClaims(claims: Claims, name: string): void {
  fields()(claims, name);
  refuseMisspellings(claims, name);
  fields(CHECKS)(claims, name);
}

/** What was given without a value, and is left out. Only the API knows whether its settings are `strict`, which refuses that. */
function blanksOf({ scope, allow = {} }: Claims): string[] | undefined {
  const blankRules = Object.entries(allow).filter(([, rule]) => rule === undefined);
  const blanks = blankRules.map(([right]) => `allow.${right}`);
  if (scope === null) blanks.push('scope');
  return blanks.length > 0 ? blanks : undefined;
}

/** The token's payload, less its expiry. */
export function payloadOf(claims: Claims): Record<string, unknown> {
  const { sub, space, scope, policies, maxSize, accept, allow, role, linkSeconds } = claims;
  // The signer clones the payload, which would turn a filter into a plain object.
  const ruleTexts = Object.entries(allow ?? {}).map(([right, value]) => [
    right,
    isFilter(value) ? value.text : value,
  ]);
  return {
    ...claims.ruleClaims,
    sub,
    space,
    scope: scope?.join(' '),
    policies,
    maxSize,
    accept,
    allow: allow && Object.fromEntries(ruleTexts),
    role,
    linkSeconds,
    blanks: blanksOf(claims),
  };
}
