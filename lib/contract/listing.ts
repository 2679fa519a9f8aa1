import * as z from 'zod/mini';
import { fileSchema } from './file.js';

export const pageSchema = z.object({
  items: z.array(fileSchema),
  next: z.nullable(z.string()),
  prev: z.nullable(z.string()),
  partial: z.optional(z.boolean()),
  total: z.optional(z.object({ value: z.number(), exact: z.boolean() })),
  stats: z.object({
    itemsRead: z.number(),
    readUnits: z.number(),
    objectReads: z.optional(z.number()),
  }),
});
export type FilePage = z.infer<typeof pageSchema>;

export const foldersSchema = z.object({
  items: z.array(z.object({ name: z.string(), path: z.string() })),
  next: z.nullable(z.string()),
  partial: z.optional(z.boolean()),
});
export type FolderPage = z.infer<typeof foldersSchema>;

const countsSchema = z.array(z.object({ value: z.string(), count: z.number() }));

export const facetsSchema = z.object({
  files: z.number(),
  bytes: z.number(),
  types: countsSchema,
  tags: countsSchema,
  partial: z.optional(z.boolean()),
  stats: pageSchema.shape.stats,
});
export type Facets = z.infer<typeof facetsSchema>;
