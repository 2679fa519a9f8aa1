import * as z from 'zod/mini';
import { fileSchema, refusalSchema } from './file.js';
import { expiresInSchema, givenLabels } from './labels.js';

const modeSchema = z.enum(['put', 'form', 'multipart']);
export type UploadMode = z.infer<typeof modeSchema>;

const onConflict = z.optional(z.enum(['keep', 'replace', 'refuse']));

const described = {
  name: z.string(),
  type: z.nullish(z.string().check(z.maxLength(255))),
  sha256: z.optional(z.string().check(z.regex(/^[\da-f]{64}$/i, 'expected 64 hexadecimal digits'))),
  ...givenLabels,
  replaces: z.optional(z.string()),
  /** Beside `replaces`: the revision that the sender means to replace, and no later one. */
  ifRevision: z.optional(z.int().check(z.gte(1))),
  expiresIn: z.optional(expiresInSchema),
  createdAt: z.optional(z.string()),
};

const declaredSchema = z.strictObject({ ...described, size: z.optional(z.int().check(z.gte(0))) });
export type DeclaredFile = z.infer<typeof declaredSchema>;

export const uploadRequestSchema = z.strictObject({
  policy: z.optional(z.string()),
  onConflict,
  mode: z.optional(modeSchema),
  redirect: z.optional(z.url({ protocol: /^https?$/ }).check(z.maxLength(2048))),
  files: z.array(declaredSchema).check(z.minLength(1)),
});
export type UploadRequest = z.infer<typeof uploadRequestSchema>;

export const inlineRequestSchema = z.strictObject({
  policy: z.optional(z.string()),
  onConflict,
  files: z
    .array(z.strictObject({ ...declaredSchema.shape, data: z.string() }))
    .check(z.minLength(1)),
});
export type InlineRequest = z.infer<typeof inlineRequestSchema>;

const strings = z.record(z.string(), z.string());

export const targetSchema = z.discriminatedUnion('mode', [
  z.object({ mode: z.literal('put'), url: z.string(), headers: strings, expiresAt: z.string() }),
  z.object({ mode: z.literal('form'), url: z.string(), fields: strings, expiresAt: z.string() }),
  z.object({ mode: z.literal('multipart'), partSize: z.number(), partCount: z.number() }),
]);
export type UploadTarget = z.infer<typeof targetSchema>;

const refused = z.object({ error: refusalSchema });

export const uploadsSchema = z.object({
  uploads: z.array(z.union([z.object({ file: fileSchema, upload: targetSchema }), refused])),
});
export type Uploads = z.infer<typeof uploadsSchema>;

export const outcomesSchema = z.object({
  uploads: z.array(z.union([z.object({ file: fileSchema }), refused])),
});
export type Outcomes = z.infer<typeof outcomesSchema>;

export const signedPartsSchema = z.object({
  parts: z.array(z.object({ partNumber: z.number(), url: z.string(), headers: strings })),
});
export type SignedParts = z.infer<typeof signedPartsSchema>;

export const storedPartsSchema = z.object({
  parts: z.array(z.object({ partNumber: z.number(), size: z.number() })),
});
export type StoredParts = z.infer<typeof storedPartsSchema>;
