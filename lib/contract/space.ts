import * as z from 'zod/mini';

export const quotaSchema = z.strictObject({
  bytes: z.optional(z.int().check(z.gte(0))),
  files: z.optional(z.int().check(z.gte(0))),
});

export const spaceSchema = z.object({
  name: z.string(),
  files: z.number(),
  bytes: z.number(),
  quota: z.optional(quotaSchema),
});
export type Space = z.infer<typeof spaceSchema>;

export const spacesSchema = z.object({ items: z.array(spaceSchema), next: z.nullable(z.string()) });
export type SpacePage = z.infer<typeof spacesSchema>;

/** `null` goes back to the quota of the settings. */
export const spacePatchSchema = z.strictObject({ quota: z.nullable(quotaSchema) });
export type SpacePatch = z.infer<typeof spacePatchSchema>;
