import * as z from 'zod/mini';
import { limits } from './limits.js';

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
export type Meta = Record<string, Json>;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Passed through whole: a record schema would drop a key named `__proto__`. */
export const metaSchema = z.custom<Meta>(isObject, 'expected an object');

export const visibilitySchema = z.enum(['public', 'private']);
export type Visibility = z.infer<typeof visibilitySchema>;

const share = z.number().check(z.gte(0), z.lte(1));

/** A point of the upright picture, from its top left corner. */
const focusSchema = z.strictObject({ x: share, y: share });
export type Focus = z.infer<typeof focusSchema>;

/**
 * A file's labels: what its users say about it, as opposed to what Stowage finds in its bytes.
 *
 * A line here is all that a new label needs. It can then be given with an upload, is stored and
 * shown, can be patched, has its changes in the history, and is kept by a replacement and a copy.
 * `blank` is its value where none was given. A label without one is then absent.
 */
export const LABELS = {
  folder: { schema: z.string(), blank: '' },
  tags: { schema: z.array(z.string()), blank: [] },
  visibility: { schema: visibilitySchema, blank: 'private' },
  meta: { schema: metaSchema, blank: {} },
  focus: { schema: focusSchema },
  expiresAt: { schema: z.string() },
} satisfies Record<string, { schema: z.ZodMiniType; blank?: Json }>;

export type Label = keyof typeof LABELS;
// `Object.keys` is typed as plain strings.
export const LABEL_NAMES = Object.keys(LABELS) as Label[];

/** An object with a value for each label. The compiler cannot follow the keys, so the caller names its type. */
export const forEachLabel = <Result>(valueOf: (label: Label) => unknown): Result =>
  Object.fromEntries(LABEL_NAMES.map((label) => [label, valueOf(label)])) as Result;

/** The labels as a file shows them. */
export const shownLabels = forEachLabel<{
  [Name in Label]: (typeof LABELS)[Name] extends { blank: unknown }
    ? (typeof LABELS)[Name]['schema']
    : z.ZodMiniOptional<(typeof LABELS)[Name]['schema']>;
}>((label) => ('blank' in LABELS[label] ? LABELS[label].schema : z.optional(LABELS[label].schema)));

/** The labels as a patch gives them. `null` makes one blank again. */
export const patchedLabels = forEachLabel<{
  [Name in Label]: z.ZodMiniOptional<z.ZodMiniNullable<(typeof LABELS)[Name]['schema']>>;
}>((label) => z.nullish(LABELS[label].schema));

const optionalLabels = forEachLabel<{
  [Name in Label]: z.ZodMiniOptional<(typeof LABELS)[Name]['schema']>;
}>((label) => z.optional(LABELS[label].schema));

/** The labels as an upload or a copy gives them. Those say `expiresIn` in place of `expiresAt`. */
export const givenLabels = z.omit(z.object(optionalLabels), { expiresAt: true }).shape;

export const expiresInSchema = z.int().check(z.gte(1), z.lte(limits.expirySeconds));
