import * as z from 'zod/mini';

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
export type Meta = Record<string, Json>;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Passed through whole: a record schema would drop a key named `__proto__`. */
export const metaSchema = z.custom<Meta>(isObject, 'expected an object');

export const visibilitySchema = z.enum(['public', 'private']);
export type Visibility = z.infer<typeof visibilitySchema>;

export const viewSchema = z.enum(['ready', 'trash', 'pending', 'rejected']);
export type View = z.infer<typeof viewSchema>;

export const refusalSchema = z.object({ code: z.string(), detail: z.string() });
export type Refusal = z.infer<typeof refusalSchema>;

const share = z.number().check(z.gte(0), z.lte(1));

/** A point of the upright picture, from its top left corner. */
export const focusSchema = z.strictObject({ x: share, y: share });
export type Focus = z.infer<typeof focusSchema>;

const picture = {
  width: z.number(),
  height: z.number(),
  placeholder: z.string(),
  variants: z.record(z.string(), z.string()),
};

const documentSchema = z.object({
  pages: z.optional(z.number()),
  title: z.optional(z.string()),
  encrypted: z.optional(z.boolean()),
});
export type DocumentFacts = z.infer<typeof documentSchema>;

const mediaSchema = z.object({
  duration: z.number(),
  width: z.optional(z.number()),
  height: z.optional(z.number()),
  videoCodec: z.optional(z.string()),
  audioCodec: z.optional(z.string()),
});
export type MediaFacts = z.infer<typeof mediaSchema>;

const matchSchema = z.object({
  snippet: z.string(),
  /** The start and the end of each hit in the snippet, in UTF-16 units. */
  ranges: z.array(z.tuple([z.number(), z.number()])),
  page: z.optional(z.number()),
});
export type Match = z.infer<typeof matchSchema>;

export const fileSchema = z.object({
  id: z.string(),
  name: z.string(),
  folder: z.string(),
  size: z.number(),
  type: z.string(),
  sha256: z.optional(z.string()),
  status: z.enum(['pending', 'ready', 'rejected']),
  error: z.optional(refusalSchema),
  policy: z.string(),
  visibility: visibilitySchema,
  owner: z.string(),
  tags: z.array(z.string()),
  meta: metaSchema,
  createdAt: z.string(),
  updatedAt: z.string(),
  deletedAt: z.optional(z.string()),
  expiresAt: z.optional(z.string()),
  reviewBy: z.optional(z.string()),
  version: z.number(),
  revision: z.optional(z.number()),
  url: z.optional(z.string()),
  focus: z.optional(focusSchema),
  image: z.optional(
    z.object({ ...picture, takenAt: z.optional(z.string()), camera: z.optional(z.string()) }),
  ),
  preview: z.optional(z.object({ ...picture, srcset: z.optional(z.string()) })),
  document: z.optional(documentSchema),
  media: z.optional(mediaSchema),
  text: z.optional(z.object({ truncated: z.boolean() })),
  match: z.optional(matchSchema),
});
export type StowageFile = z.infer<typeof fileSchema>;

export const patchSchema = z.strictObject({
  name: z.optional(z.string()),
  folder: z.nullish(z.string()),
  tags: z.nullish(z.array(z.string())),
  meta: z.nullish(metaSchema),
  visibility: z.optional(visibilitySchema),
  focus: z.nullish(focusSchema),
  expiresAt: z.nullish(z.string()),
});
export type FilePatch = z.infer<typeof patchSchema>;

export const copySchema = z.strictObject({
  name: z.optional(z.string()),
  folder: z.optional(z.string()),
  tags: z.optional(z.array(z.string())),
  meta: z.optional(metaSchema),
  visibility: z.optional(visibilitySchema),
});
export type CopyRequest = z.infer<typeof copySchema>;

export const reviewSchema = z.strictObject({
  accept: z.boolean(),
  reason: z.optional(z.string().check(z.maxLength(500))),
});
export type Review = z.infer<typeof reviewSchema>;

export const revisionsSchema = z.object({
  items: z.array(
    z.object({
      revision: z.number(),
      name: z.string(),
      size: z.number(),
      type: z.string(),
      sha256: z.string(),
      createdAt: z.string(),
    }),
  ),
});
export type Revisions = z.infer<typeof revisionsSchema>;

export const batchSchema = z.strictObject({
  ids: z.array(z.string()),
  action: z.enum(['trash', 'restore', 'purge', 'tag', 'untag', 'move']),
  tags: z.optional(z.array(z.string())),
  folder: z.optional(z.string()),
});
export type BatchRequest = z.infer<typeof batchSchema>;

export const batchResultSchema = z.object({
  results: z.array(
    z.object({
      id: z.string(),
      ok: z.boolean(),
      file: z.optional(fileSchema),
      error: z.optional(refusalSchema),
    }),
  ),
});
export type BatchResult = z.infer<typeof batchResultSchema>;

const actionSchema = z.enum([
  'ready',
  'rejected',
  'updated',
  'trashed',
  'restored',
  'purged',
  'replaced',
  'review',
]);
export type Action = z.infer<typeof actionSchema>;

const changeSchema = z.object({ field: z.string(), from: z.unknown(), to: z.unknown() });
export type FieldChange = z.infer<typeof changeSchema>;

export const historySchema = z.object({
  items: z.array(
    z.object({
      version: z.number(),
      at: z.string(),
      actor: z.string(),
      userAgent: z.nullable(z.string()),
      action: actionSchema,
      changes: z.array(changeSchema),
    }),
  ),
  next: z.nullable(z.string()),
});
export type HistoryPage = z.infer<typeof historySchema>;
