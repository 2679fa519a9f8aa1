import type { Caller } from '../auth/caller.js';
import { formatBytes } from '../contract/bytes.js';
import type { Visibility } from '../contract/file.js';
import type { Policy } from '../contract/policy.js';
import { Problem, quote } from '../contract/problem.js';
import { policyNamed, type Settings } from '../settings/settings.js';
import { intersectAccept, normalizeAccept } from './accept.js';
import { refuse } from './refusal.js';

/** What a token may take away from a policy. */
export interface Narrowing {
  maxSize?: number;
  accept?: string[];
}

export function narrow(policy: Policy, by: Narrowing): Policy {
  const given = by.accept && normalizeAccept(by.accept);
  return {
    ...policy,
    maxSize: Math.min(policy.maxSize, by.maxSize ?? Infinity),
    accept:
      given && policy.accept ? intersectAccept(policy.accept, given) : (given ?? policy.accept),
  };
}

export const grantedPolicies = (settings: Settings, caller: Caller): Policy[] =>
  settings.policies
    .filter((policy) => caller.policies?.includes(policy.name) ?? true)
    .map((policy) => narrow(policy, caller.narrowing));

export function grantedPolicy(settings: Settings, caller: Caller, name = 'default'): Policy {
  const policy = policyNamed(settings, name);
  if (policy && (caller.policies?.includes(name) ?? true)) return narrow(policy, caller.narrowing);
  const choices =
    grantedPolicies(settings, caller)
      .map((granted) => granted.name)
      .join(', ') || 'none';
  const [code, detail] = policy
    ? (['policy_not_granted', `This token may not use the policy ${quote(name)}.`] as const)
    : (['unknown_policy', `There is no policy ${quote(name)}.`] as const);
  throw new Problem(code, `${detail} Available: ${choices}.`, { param: 'policy' });
}

export function checkSize(policy: Policy, name: string, bytes: number): void {
  const [size, min, max] = [bytes, policy.minSize, policy.maxSize].map(formatBytes);
  // Just past a limit, both figures would round to the same text.
  const values = { name, size: size === max || size === min ? `${bytes} bytes` : size, min, max };
  if (bytes > policy.maxSize) {
    throw refuse(policy, 'too_large', '{name} is {size}; the limit is {max}.', values);
  }
  if (bytes < policy.minSize) {
    throw refuse(policy, 'too_small', '{name} is {size}; it must be at least {min}.', values);
  }
}

export function refuseType(
  policy: Policy,
  code: 'type_not_accepted' | 'type_mismatch',
  name: string,
  type: string,
): Problem {
  const finding =
    code === 'type_mismatch' ? 'is really {type}, whatever its name says' : 'is {type}';
  const accept = policy.accept?.join(', ') || 'nothing';
  const template =
    policy.messages.type_not_accepted ?? `{name} ${finding}; accepted here: {accept}.`;
  return refuse(policy, code, template, { name, type, accept });
}

export function checkVisibility(
  policy: Policy | undefined,
  name: string,
  visibility: Visibility,
): void {
  const allowed = policy?.visibility ?? ['private'];
  if (allowed.includes(visibility)) return;
  const values = { name, visibility, allowed: allowed.join(' or ') };
  const template = '{name} cannot be {visibility}; its policy allows only {allowed} files.';
  throw refuse(policy, 'visibility_not_allowed', template, values, 'visibility');
}

export function checkDimensions(
  policy: Policy,
  name: string,
  size: { width: number; height: number },
): void {
  const rules = policy.image ?? {};
  const sides = [
    ['wide', size.width, rules.minWidth, rules.maxWidth],
    ['high', size.height, rules.minHeight, rules.maxHeight],
  ] as const;
  for (const [word, actual, min, max] of sides) {
    const bound =
      actual < (min ?? 0) ? 'at least {min}' : actual > (max ?? Infinity) ? 'at most {max}' : '';
    if (!bound) continue;
    const template = `{name} is {width} × {height} pixels; it must be ${bound} ${word}.`;
    const values = { name, width: size.width, height: size.height, min, max, ...rules };
    throw refuse(policy, 'image_dimensions', template, values);
  }
}
