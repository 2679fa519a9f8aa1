import { SignJWT } from 'jose';
import { Webhook } from 'standardwebhooks';
import type { StowageEvent } from '../lib/contract/event.js';
import type { Right, Scope } from '../lib/contract/token.js';
import { fields, hasMethods, isBytes, must, optional, text } from './arguments.js';
import type { Filter } from './filter.js';

export { StowageError } from './error.js';
export type { StowageEvent };

export interface TokenOptions {
  /** The stack's shared secret. Keep it on the server. */
  secret: string;
  sub: string;
  /** The default is `sub`. */
  space?: string;
  /** The default is all but `admin`. */
  scope?: Scope[];
  /** Filters that narrow which files it may read, write and delete. `$sub` is its subject. */
  allow?: Partial<Record<Right, string | Filter>>;
  /** One of the settings' `roles`. */
  role?: string;
  /** In seconds. The default is an hour. */
  expiresIn?: number;
  /** These three narrow what the token may upload. */
  policies?: string[];
  maxSize?: number;
  accept?: string[];
}

const texts = optional(
  must(
    'a list of text',
    (value) => Array.isArray(value) && value.every((one) => typeof one === 'string'),
  ),
);
const finite = optional(must('a finite number', Number.isFinite));
const checkTokenOptions = fields({
  secret: text,
  sub: text,
  space: optional(text),
  scope: texts,
  allow: optional(fields()),
  role: optional(text),
  expiresIn: finite,
  policies: texts,
  maxSize: finite,
  accept: texts,
});

/** @example const token = await mintToken({ secret, sub: user.id, space: user.team, scope: ['read', 'write'] }); */
export async function mintToken(options: TokenOptions): Promise<string> {
  if (!options?.secret || !options.sub) throw new TypeError('A token needs a secret and a sub.');
  checkTokenOptions(options, 'options');
  const {
    secret,
    sub,
    space,
    scope,
    expiresIn = 3600,
    policies,
    maxSize,
    accept,
    allow,
    role,
  } = options;
  return new SignJWT({
    sub,
    space,
    scope: scope?.join(' '),
    policies,
    maxSize,
    accept,
    allow,
    role,
  })
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .setExpirationTime(Math.floor(Date.now() / 1000 + expiresIn))
    .sign(new TextEncoder().encode(secret));
}

export interface Delivery {
  secret: string;
  /** As it arrived, before any JSON parser. */
  body: string | Uint8Array;
  headers: Headers | Record<string, string | string[] | undefined>;
}

const checkDelivery = fields({
  secret: must(
    'the webhook secret, whsec_ followed by base64',
    (value) => typeof value === 'string' && /^(whsec_)?[A-Za-z\d+/]+=*$/.test(value),
  ),
  body: must(
    'the text or bytes that arrived, before any JSON parser',
    (value) => typeof value === 'string' || isBytes(value),
  ),
  headers: fields(),
});

/**
 * Gives the event, or throws if the delivery is forged or more than five minutes old.
 * @example const event = verifyWebhook({ secret, body: await request.text(), headers: request.headers });
 */
export function verifyWebhook(delivery: Delivery): StowageEvent {
  checkDelivery(delivery, 'delivery');
  const { secret, body, headers } = delivery;
  // Frameworks bring classes of their own for headers.
  const entries = hasMethods(headers, 'entries')
    ? [...(headers as Headers).entries()]
    : Object.entries(headers);
  const signed = entries
    .filter(([name]) => /^webhook-/i.test(name))
    .map(([name, value]) => [name, String(value)] as const);
  const raw = typeof body === 'string' ? body : new TextDecoder().decode(body);
  // The signature shows that Stowage wrote it.
  return new Webhook(secret).verify(raw, Object.fromEntries(signed)) as StowageEvent;
}
