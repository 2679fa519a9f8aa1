import * as z from 'zod/mini';
import { parseBytes } from '../../contract/bytes.js';
import { EVENT_TYPES } from '../../contract/event.js';
import { expiresInSchema, visibilitySchema } from '../../contract/labels.js';
import { limits } from '../../contract/limits.js';
import { renditionSchema, side } from '../../contract/link.js';
import { imageRulesSchema, locationSchema, metaRuleSchema } from '../../contract/policy.js';
import { SCOPES } from '../../contract/token.js';
import { parseFilter } from '../filter/parse.js';
import { ACCEPT_ENTRY } from '../media-types/family.js';
import { MESSAGE_CODES } from '../policy/refusal.js';

const text = (pattern: RegExp, expected: string): z.ZodMiniString<string> =>
  z.string().check(z.regex(pattern, `expected ${expected}`));

const toBytes = (value: unknown): number =>
  (typeof value === 'string' ? parseBytes(value) : typeof value === 'number' ? value : -1) ?? -1;

const bytes = z.pipe(
  z.custom((value) => Number.isSafeInteger(toBytes(value)) && toBytes(value) >= 0, {
    error: ({ input }) => `expected bytes, or a size such as 25MB, not ${JSON.stringify(input)}`,
  }),
  z.transform(toBytes),
);

/** Also takes `a, b` and a lone value, as HTML's `accept` does. */
const list = <T>(item: z.ZodMiniType<T>): z.ZodMiniType<T[]> =>
  z.pipe(
    z.transform((value: unknown): unknown =>
      typeof value === 'string' ? value.split(',').map((entry) => entry.trim()) : value,
    ),
    z.array(item),
  );

const filled = z.minLength(1);
const name = text(/^[a-z\d][\w-]{0,63}$/i, 'a name of up to 64 letters, digits, - and _');
const webUrl = z.url({ protocol: /^https?$/, error: 'expected an http or https URL' });

const compiles = (pattern: string | undefined): boolean => {
  try {
    return new RegExp(pattern ?? '', 'u') instanceof RegExp;
  } catch {
    return false;
  }
};

const ordered = <T extends object>(low: keyof T & string, high: keyof T): z.core.$ZodCheck<T> =>
  z.refine<T>((rules) => !(rules[low] > rules[high]), {
    path: [low],
    error: `it is above ${String(high)}`,
  });

const metaRule = metaRuleSchema.check(
  z.refine((rule) => compiles(rule.pattern), {
    path: ['pattern'],
    error: 'expected a regular expression',
  }),
  ordered('min', 'max'),
  ordered('minLength', 'maxLength'),
);

const variant = renditionSchema.check(
  z.refine(({ page = 1 }) => page === 1, {
    path: ['page'],
    error: 'a variant is of the first page, which every file has',
  }),
);

export const policySchema = z
  .strictObject({
    accept: z.optional(
      list(
        text(ACCEPT_ENTRY, 'a type (image/png), a family (image/*) or an extension (.pdf)'),
      ).check(filled),
    ),
    minSize: z._default(bytes, 0),
    maxSize: z._default(
      bytes.check(z.refine((size) => size <= limits.fileBytes, 'a file is at most 20 GiB')),
      limits.singleRequestBytes,
    ),
    visibility: z._default(list(visibilitySchema).check(filled), ['private']),
    image: z.optional(
      imageRulesSchema.check(ordered('minWidth', 'maxWidth'), ordered('minHeight', 'maxHeight')),
    ),
    variants: z._default(z.record(name, variant), {}),
    widths: z.optional(z.array(side).check(filled, z.maxLength(limits.widths))),
    location: z.optional(locationSchema),
    revisions: z.optional(z.int().check(z.gte(0), z.lte(limits.revisions))),
    expiresIn: z.optional(expiresInSchema),
    review: z.optional(z.boolean()),
    reviewWithin: z.optional(expiresInSchema),
    meta: z._default(z.record(z.string(), metaRule), {}),
    messages: z._default(z.partialRecord(z.enum(MESSAGE_CODES), z.string()), {}),
  })
  .check(ordered('minSize', 'maxSize'));

const cdn = z
  .strictObject({
    domain: z.optional(text(/^([a-z\d-]+\.)+[a-z\d-]+$/i, 'a host name such as files.example.com')),
    certificateArn: z.optional(
      text(/^arn:aws:acm:us-east-1:/, 'the ARN of an ACM certificate in us-east-1'),
    ),
  })
  .check(
    z.refine((given) => !given.domain === !given.certificateArn, {
      path: ['certificateArn'],
      error: 'domain and certificateArn go together',
    }),
  );

const positive = z.int().check(z.gte(1));

function mistakeIn(rule: unknown): string | undefined {
  try {
    return void parseFilter(String(rule), { subject: 'subject', claims: new Map() });
  } catch (error) {
    return (error as Error).message;
  }
}

const rule = z.optional(
  z
    .string()
    .check(z.refine((given) => !mistakeIn(given), { error: ({ input }) => mistakeIn(input) })),
);

const scopes = z.pipe(
  z.transform((value: unknown): unknown =>
    typeof value === 'string' ? value.split(/[\s,]+/).filter(Boolean) : value,
  ),
  z.array(z.enum(SCOPES)),
);

const role = z.strictObject({
  scope: z.optional(scopes),
  allow: z.optional(z.strictObject({ read: rule, write: rule, delete: rule })),
  policies: z.optional(list(name)),
  linkSeconds: z.optional(positive.check(z.lte(limits.linkSeconds))),
});

/** A webhook has to ask for `file.accepted`: `file.ready` follows at once, and released receivers do not know it. */
const USUAL_EVENTS = EVENT_TYPES.filter((type) => type !== 'file.accepted');

const claimName = z.optional(z.string().check(filled));

export const settingsSchema = z.strictObject({
  strict: z._default(z.boolean(), false),
  roles: z.optional(z.record(z.string().check(filled), role)),
  defaultRole: z.optional(z.string()),
  policies: z._default(z.record(name, policySchema), {}),
  cors: z.prefault(
    z.strictObject({
      origins: z._default(
        list(
          text(/^(\*|https?:\/\/[^/\s*]+\/?)$/i, '* or an origin such as https://app.example.com'),
        ),
        ['*'],
      ),
    }),
    {},
  ),
  cdn: z._default(cdn, {}),
  auth: z.optional(
    z.strictObject({
      issuer: webUrl,
      audience: z.pipe(
        z.transform((value: unknown): unknown => (typeof value === 'string' ? [value] : value)),
        z.array(z.string().check(filled)).check(filled),
      ),
      defaultScope: z.optional(
        scopes.check(z.refine((given) => !given.includes('admin'), 'only a role gives admin')),
      ),
      claims: z.optional(z.strictObject({ space: claimName, scope: claimName, role: claimName })),
    }),
  ),
  trashDays: z._default(z.number().check(z.gte(0), z.lte(36_500)), 30),
  webhooks: z._default(
    z.array(
      z.strictObject({
        url: webUrl,
        events: z._default(list(z.enum(EVENT_TYPES)), USUAL_EVENTS),
      }),
    ),
    [],
  ),
  readBudget: z._default(positive, 4000),
  quota: z.optional(z.strictObject({ bytes: z.optional(bytes), files: z.optional(positive) })),
  concurrency: z.prefault(
    z.strictObject({ account: z.optional(positive), render: z.optional(positive) }).check(
      z.refine(({ account = Infinity, render = 0 }) => render < account, {
        path: ['render'],
        error: 'it leaves the other functions nothing of account',
      }),
    ),
    {},
  ),
  throttle: z.prefault(
    z.strictObject({ rate: z._default(positive, 500), burst: z._default(positive, 1000) }),
    {},
  ),
});
