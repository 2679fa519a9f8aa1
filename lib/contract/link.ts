import * as z from 'zod/mini';
import { limits } from './limits.js';

export const side = z.int().check(z.gte(1), z.lte(limits.renditionSide));
export const quality = z.int().check(z.gte(1), z.lte(100));
export const page = z.int().check(z.gte(1));

export const renditionSchema = z.strictObject({
  w: z.optional(side),
  h: z.optional(side),
  fit: z.optional(z.enum(['inside', 'cover', 'contain'])),
  format: z.optional(z.enum(['auto', 'jpeg', 'png', 'webp', 'avif'])),
  quality: z.optional(quality),
  enlarge: z.optional(z.boolean()),
  gravity: z.optional(z.enum(['center', 'attention'])),
  page: z.optional(page),
});
export type RenditionRequest = z.infer<typeof renditionSchema>;

export const dispositionSchema = z.enum(['inline', 'attachment']);
export type Disposition = z.infer<typeof dispositionSchema>;

export const linkRequestSchema = z.strictObject({
  expiresIn: z.optional(z.int().check(z.gte(1), z.lte(limits.linkSeconds))),
  disposition: z.optional(dispositionSchema),
  name: z.optional(z.string()),
  image: z.optional(renditionSchema),
  revision: z.optional(page),
});
export type LinkRequest = z.infer<typeof linkRequestSchema>;

export const linkSchema = z.object({ url: z.string(), expiresAt: z.string() });
export type Link = z.infer<typeof linkSchema>;
