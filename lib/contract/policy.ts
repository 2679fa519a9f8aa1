import * as z from 'zod/mini';
import { visibilitySchema } from './file.js';
import { renditionSchema } from './link.js';

const length = z.optional(z.int().check(z.gte(0)));

export const metaRuleSchema = z.strictObject({
  type: z.optional(z.enum(['string', 'number', 'integer', 'boolean', 'array', 'object'])),
  required: z.optional(z.boolean()),
  minLength: length,
  maxLength: length,
  pattern: z.optional(z.string()),
  enum: z.optional(z.array(z.union([z.string(), z.number(), z.boolean()])).check(z.minLength(1))),
  min: z.optional(z.number()),
  max: z.optional(z.number()),
  label: z.optional(z.string()),
  message: z.optional(z.string()),
});
export type MetaRule = z.infer<typeof metaRuleSchema>;

export const imageRulesSchema = z.strictObject({
  minWidth: length,
  maxWidth: length,
  minHeight: length,
  maxHeight: length,
});

export const locationSchema = z.enum(['keep', 'strip']);

export const policySchema = z.object({
  name: z.string(),
  accept: z.optional(z.array(z.string())),
  minSize: z.number(),
  maxSize: z.number(),
  visibility: z.array(visibilitySchema),
  image: z.optional(imageRulesSchema),
  variants: z.record(z.string(), renditionSchema),
  widths: z.optional(z.array(z.number())),
  location: z.optional(locationSchema),
  revisions: z.optional(z.number()),
  expiresIn: z.optional(z.number()),
  review: z.optional(z.boolean()),
  reviewWithin: z.optional(z.number()),
  meta: z.record(z.string(), metaRuleSchema),
  messages: z.record(z.string(), z.string()),
});
export type Policy = z.infer<typeof policySchema>;

export const policiesSchema = z.object({ policies: z.record(z.string(), policySchema) });
export type Policies = z.infer<typeof policiesSchema>;

/** What a token may take away from a policy. */
export interface Narrowing {
  maxSize?: number;
  accept?: string[];
}
