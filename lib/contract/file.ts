import * as z from 'zod/mini';
import {
  expiresInSchema,
  givenLabels,
  patchedLabels,
  shownLabels,
  visibilitySchema,
} from './labels.js';

export { isObject, visibilitySchema } from './labels.js';
export type { Focus, Json, Meta, Visibility } from './labels.js';

export const viewSchema = z.enum(['ready', 'trash', 'pending', 'rejected']);
export type View = z.infer<typeof viewSchema>;

export const refusalSchema = z.object({ code: z.string(), detail: z.string() });
export type Refusal = z.infer<typeof refusalSchema>;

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

const allowedSchema = z.enum(['write', 'replace', 'delete']);
export type Allowed = z.infer<typeof allowedSchema>;

export const fileSchema = z.object({
  id: z.string(),
  name: z.string(),
  size: z.number(),
  type: z.string(),
  sha256: z.optional(z.string()),
  status: z.enum(['pending', 'ready', 'rejected']),
  error: z.optional(refusalSchema),
  policy: z.string(),
  owner: z.string(),
  ...shownLabels,
  createdAt: z.string(),
  updatedAt: z.string(),
  deletedAt: z.optional(z.string()),
  reviewBy: z.optional(z.string()),
  version: z.number(),
  revision: z.optional(z.number()),
  url: z.optional(z.string()),
  /** What the token that asked may do to the file. An event has no token, and so no such list. */
  allowed: z.optional(z.array(allowedSchema)),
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
  ...patchedLabels,
  // Its blank value depends on the policy, so it has to be named.
  visibility: z.optional(visibilitySchema),
});
export type FilePatch = z.infer<typeof patchSchema>;

export const copySchema = z.strictObject({
  name: z.optional(z.string()),
  ...givenLabels,
  /** `null` for a copy that does not expire. */
  expiresIn: z.nullish(expiresInSchema),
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
  /** Where the caller saw the files. One that is in another view by now is left alone. */
  view: z.optional(viewSchema),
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
  'accepted',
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
