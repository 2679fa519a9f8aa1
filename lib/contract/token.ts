import * as z from 'zod/mini';

export const SCOPES = ['read', 'upload', 'write', 'delete', 'admin'] as const;
export type Scope = (typeof SCOPES)[number];

export const RIGHTS = ['read', 'write', 'delete'] as const;
export type Right = (typeof RIGHTS)[number];

/** Filters, in which `$sub` is the token's subject. It is strict, since a misspelt key would allow everything. */
export const allowSchema = z.strictObject({
  read: z.optional(z.string()),
  write: z.optional(z.string()),
  delete: z.optional(z.string()),
});
export type Allow = z.infer<typeof allowSchema>;

/** What a token may do. Work that outlasts its request keeps this, and is held to it. */
export interface Grant {
  sub: string;
  scopes: Scope[];
  policies?: string[];
  /** For each right, the filters that a file has to pass: the role's and the token's own. */
  allow?: Partial<Record<Right, string[]>>;
  /** The claims that those filters name, as JSON pairs of name and value. DynamoDB's maps would not hold every value. */
  claims?: string;
  /** The token was checked under the setting `strict`, which reads its `write` rule more narrowly. */
  strict?: true;
}

/** A token as the API takes it, with its role worked in. */
export const identitySchema = z.object({
  sub: z.string(),
  space: z.string(),
  scopes: z.array(z.enum(SCOPES)),
  /** The rights that a rule narrows to some files. Absent where the token has no rule. */
  rules: z.optional(z.array(z.enum(RIGHTS))),
});
export type Identity = z.infer<typeof identitySchema>;
