import * as z from 'zod/mini';
import { refusalSchema, viewSchema } from './file.js';

const formatSchema = z.enum(['csv', 'xlsx', 'pdf', 'zip']);
export type ExportFormat = z.infer<typeof formatSchema>;

export const exportRequestSchema = z.strictObject({
  format: formatSchema,
  filter: z.optional(z.string()),
  q: z.optional(z.string()),
  text: z.optional(z.string()),
  sort: z.optional(z.string()),
  view: z.optional(viewSchema),
  ids: z.optional(z.array(z.string().check(z.maxLength(32)))),
  columns: z.optional(z.array(z.string().check(z.maxLength(256))).check(z.minLength(1))),
  name: z.optional(z.string()),
});
export type ExportRequest = z.infer<typeof exportRequestSchema>;

export const exportSchema = z.object({
  id: z.string(),
  format: formatSchema,
  name: z.string(),
  status: z.enum(['pending', 'running', 'ready', 'failed']),
  progress: z.object({ done: z.number(), total: z.optional(z.number()) }),
  skipped: z.optional(z.array(z.string())),
  size: z.optional(z.number()),
  url: z.optional(z.string()),
  error: z.optional(refusalSchema),
  createdAt: z.string(),
  expiresAt: z.string(),
});
export type Export = z.infer<typeof exportSchema>;
