import type { Narrowing, Policy } from '../../contract/policy.js';
import { Problem, quote } from '../../contract/problem.js';
import { intersectAccept, normalizeAccept } from './accept.js';
import { policyNamed, type Policies } from './lookup.js';

type Uploader = { policies?: string[]; narrowing: Narrowing };

export function narrow(policy: Policy, by: Narrowing): Policy {
  const given = by.accept && normalizeAccept(by.accept);
  return {
    ...policy,
    maxSize: Math.min(policy.maxSize, by.maxSize ?? Infinity),
    accept:
      given && policy.accept ? intersectAccept(policy.accept, given) : (given ?? policy.accept),
  };
}

export const grantedPolicies = (settings: Policies, caller: Uploader): Policy[] =>
  settings.policies
    .filter((policy) => caller.policies?.includes(policy.name) ?? true)
    .map((policy) => narrow(policy, caller.narrowing));

export function grantedPolicy(settings: Policies, caller: Uploader, name = 'default'): Policy {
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
