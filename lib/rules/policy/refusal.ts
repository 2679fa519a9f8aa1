import type { Policy } from '../../contract/policy.js';
import { Problem, type ProblemCode } from '../../contract/problem.js';

/** The refusals whose wording a policy may replace. */
export const MESSAGE_CODES = [
  'too_large',
  'too_small',
  'type_not_accepted',
  'type_mismatch',
  'checksum_mismatch',
  'size_mismatch',
  'corrupt_image',
  'image_dimensions',
  'invalid_name',
  'invalid_meta',
  'upload_expired',
  'visibility_not_allowed',
  'quota_exceeded',
] as const satisfies ProblemCode[];

export type Placeholders = Record<string, string | number | undefined>;

/** One pass, so that braces in a file's name are never read as a placeholder. */
export const fillIn = (template: string, values: Placeholders): string =>
  template.replace(/\{(\w+)\}/g, (whole, key: string) =>
    Object.hasOwn(values, key) ? String(values[key] ?? whole) : whole,
  );

export function refuse(
  policy: Pick<Policy, 'messages'> | undefined,
  code: (typeof MESSAGE_CODES)[number],
  template: string,
  values: Placeholders,
  param?: string,
): Problem {
  return new Problem(code, fillIn(policy?.messages[code] ?? template, values), { param });
}
