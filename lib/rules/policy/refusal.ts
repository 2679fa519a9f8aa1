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
  'location_not_removable',
  'invalid_name',
  'invalid_meta',
  'upload_expired',
  'visibility_not_allowed',
  'quota_exceeded',
  'already_exists',
  'refused_in_review',
] as const satisfies ProblemCode[];

export type Placeholders = Record<string, string | number | undefined>;

/** One pass, so that braces in a file's name are never read as a placeholder. */
export const fillIn = (template: string, values: Placeholders): string =>
  template.replace(/\{(\w+)\}/g, (whole, key: string) =>
    Object.hasOwn(values, key) ? String(values[key] ?? whole) : whole,
  );

const PLACEHOLDER =
  /\{(name|size|min|max|type|accept|expected|actual|width|height|reason|label|value|minLength|maxLength|pattern|enum|visibility|allowed)\}/g;

/** The operator's own wording, unless it has a placeholder that this refusal has no value for. */
export function worded(own: string | undefined, usual: string, values: Placeholders): string {
  const fits =
    own !== undefined &&
    [...own.matchAll(PLACEHOLDER)].every(([, key = '']) => values[key] !== undefined);
  return fillIn(fits ? own : usual, values);
}

export function refuse(
  policy: Pick<Policy, 'messages'> | undefined,
  code: ProblemCode,
  template: string,
  values: Placeholders,
  param?: string,
): Problem {
  return new Problem(code, worded(policy?.messages[code], template, values), { param });
}
