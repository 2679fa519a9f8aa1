import * as z from 'zod/mini';
import { batchSchema, refusalSchema, viewSchema } from './file.js';

export const jobRequestSchema = z.strictObject({
  action: batchSchema.shape.action,
  filter: z.optional(z.string()),
  q: z.optional(z.string()),
  text: z.optional(z.string()),
  view: z.optional(viewSchema),
  /** Says that the job is meant for every file of its view, where it has no query. */
  all: z.optional(z.boolean()),
  tags: batchSchema.shape.tags,
  folder: batchSchema.shape.folder,
});
export type JobRequest = z.infer<typeof jobRequestSchema>;

export const folderMoveSchema = z.strictObject({ from: z.string(), to: z.string() });
export type FolderMove = z.infer<typeof folderMoveSchema>;

export const jobSchema = z.object({
  id: z.string(),
  status: z.enum(['pending', 'running', 'ready', 'failed']),
  /** `done` counts the failed ones too. */
  progress: z.object({ done: z.number(), failed: z.number(), total: z.optional(z.number()) }),
  failures: z.array(z.object({ id: z.string(), error: refusalSchema })),
  error: z.optional(refusalSchema),
  createdAt: z.string(),
  expiresAt: z.string(),
});
export type Job = z.infer<typeof jobSchema>;
