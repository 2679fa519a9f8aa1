import { isUtf8 } from 'node:buffer';
import * as z from 'zod/mini';
import { describeIssue } from '../../contract/issue.js';
import { limits } from '../../contract/limits.js';
import { count, Problem } from '../../contract/problem.js';

/** The schemas describe every fault that they find, so millions of wrong values would take gigabytes. */
function checkValueCount(input: unknown): void {
  const values = [input];
  for (const value of values) {
    if (typeof value !== 'object' || value === null) continue;
    // Metadata has a limit of its own, and no schema looks inside it.
    const inner: unknown[] = Array.isArray(value)
      ? value
      : Object.values({ ...value, meta: undefined });
    if (values.length + inner.length > limits.bodyValues)
      throw new Problem(
        'limit_exceeded',
        `A request holds at most ${count(limits.bodyValues)} values, beside metadata.`,
      );
    values.push(...inner);
  }
}

export function parseInput<T>(schema: z.ZodMiniType<T>, input: unknown): T {
  checkValueCount(input);
  const result = schema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  const [{ path, reason } = { path: '', reason: 'is not valid' }] = result.error.issues
    .slice(0, 1)
    .map(describeIssue);
  throw new Problem('invalid_request', `${path || 'The body'} ${reason}.`, {
    param: path || undefined,
  });
}

/** Whatever the `Content-Type`, since `curl -d` sends a wrong one. An empty body is an empty object. */
export function parseJson(bytes: Buffer, param?: string): unknown {
  const fail = (why: string): Problem =>
    new Problem('invalid_request', `${param ?? 'The body'} is not valid JSON: ${why}.`, { param });
  if (!isUtf8(bytes)) throw fail('it is not in UTF-8');
  try {
    return JSON.parse(
      bytes
        .toString()
        .replace(/^\ufeff/, '')
        .trim() || '{}',
    );
  } catch (error) {
    throw fail(error instanceof Error ? error.message.toWellFormed() : 'it cannot be read');
  }
}

/** An empty parameter counts as absent. */
export function parseQueryString(raw: string): Record<string, string> {
  const given = new Map<string, string>();
  for (const [name, value] of new URLSearchParams(raw)) {
    if (value === '') continue;
    if (given.has(name))
      throw new Problem('invalid_request', `${name} is given more than once.`, { param: name });
    given.set(name, value);
  }
  return Object.fromEntries(given);
}

/** A query parameter that holds a number. */
export const numeric = (schema: z.ZodMiniType<number>): z.ZodMiniType<number | undefined> =>
  z.optional(
    z.pipe(
      z.transform((text: unknown): unknown =>
        /^-?\d+(\.\d+)?$/.test(String(text)) ? Number(text) : text,
      ),
      schema,
    ),
  );

export const flag = z.optional(
  z.pipe(
    z.transform((text: unknown): unknown =>
      text === 'true' ? true : text === 'false' ? false : text,
    ),
    z.boolean(),
  ),
);
