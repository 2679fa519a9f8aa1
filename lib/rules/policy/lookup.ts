import type { Policy } from '../../contract/policy.js';

// Apart from grant.ts, whose table of media types would otherwise load in every function.

/** The part of the settings that holds the policies. */
export interface Policies {
  policies: Policy[];
}

export const policyNamed = ({ policies }: Policies, name: string): Policy | undefined =>
  policies.find((policy) => policy.name === name);
