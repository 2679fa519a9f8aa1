import { formatBytes } from '../../contract/bytes.js';
import type { Visibility } from '../../contract/file.js';
import type { Policy } from '../../contract/policy.js';
import { Problem } from '../../contract/problem.js';
import { refuse, worded } from './refusal.js';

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
  const disguised = type.endsWith('html')
    ? 'is really {type}: a web page, saved under that name'
    : 'is really {type}, whatever its name says';
  const finding = code === 'type_mismatch' ? disguised : 'is {type}';
  const accept = policy.accept?.join(', ') || 'nothing';
  const own = policy.messages[code] ?? policy.messages.type_not_accepted;
  return new Problem(
    code,
    worded(own, `{name} ${finding}; accepted here: {accept}.`, { name, type, accept }),
  );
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

/** For a file that is about to be served. Its policy may have stopped allowing public files since it was chosen. */
export const visibilityNow = (policy: Policy | undefined, chosen: Visibility): Visibility =>
  policy?.visibility.includes('public') ? chosen : 'private';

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

/** Whether a file whose content cannot be read is refused. A policy that takes anything stores it as a plain file. */
export const needsReadableContent = (policy: Policy): boolean =>
  Boolean(policy.accept || policy.image);

export const sizeMismatch = (
  policy: Policy | undefined,
  name: string,
  expected: number,
  actual: number,
): Problem =>
  refuse(
    policy,
    'size_mismatch',
    '{name} was declared as {expected} bytes, but {actual} arrived.',
    { name, expected, actual },
  );
