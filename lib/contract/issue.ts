import type * as z from 'zod/mini';
import { count, quote } from './problem.js';

const NOUNS: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

function shown(input: unknown): string {
  if (typeof input === 'string') return quote(input);
  if (typeof input === 'number' || typeof input === 'boolean' || input === null) return `${input}`;
  return Array.isArray(input) ? 'a list' : 'an object';
}

function reason(issue: z.core.$ZodIssue): string {
  const got = issue.input === undefined ? '' : `, not ${shown(issue.input)}`;
  const counted = 'origin' in issue && (issue.origin === 'array' || issue.origin === 'string');
  switch (issue.code) {
    case 'invalid_type':
      return got ? `must be ${NOUNS[issue.expected] ?? issue.expected}${got}` : 'is required';
    case 'invalid_value':
      return `must be one of ${issue.values.join(', ')}${got}`;
    case 'too_big':
      return `must be at most ${count(Number(issue.maximum))}${counted ? ' long' : got}`;
    case 'too_small':
      return counted ? 'must not be empty' : `must be at least ${issue.minimum}${got}`;
    case 'unrecognized_keys':
      return 'is not known';
    case 'invalid_key':
      return issue.issues[0] ? reason(issue.issues[0]) : 'is not a valid name';
    default:
      return issue.message === 'Invalid input'
        ? `is not valid${got}`
        : `is wrong: ${issue.message}`;
  }
}

/** Where a schema refused its input, and why. Parse with `reportInput`, so that it can show the value. */
export function describeIssue(issue: z.core.$ZodIssue): { path: string; reason: string } {
  const steps = [
    ...issue.path,
    ...(issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : []),
  ];
  const path = steps
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step).slice(0, 80)}`))
    .join('')
    .replace(/^\./, '');
  return { path, reason: reason(issue) };
}
