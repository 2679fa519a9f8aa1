import { SignJWT } from 'jose';
import { Webhook } from 'standardwebhooks';
import type { StowageEvent } from '../lib/contract/event.js';

export type { StowageEvent };

export interface TokenOptions {
  /** The stack's shared secret. Keep it on the server. */
  secret: string;
  sub: string;
  /** The default is `sub`. */
  space?: string;
  /** The default is all three. */
  scope?: ('read' | 'write' | 'delete')[];
  /** In seconds. The default is an hour. */
  expiresIn?: number;
  /** These three narrow what the token may upload. */
  policies?: string[];
  maxSize?: number;
  accept?: string[];
}

/** @example const token = await mintToken({ secret, sub: user.id, space: user.team, scope: ['read', 'write'] }); */
export async function mintToken({
  secret,
  sub,
  space,
  scope,
  expiresIn = 3600,
  policies,
  maxSize,
  accept,
}: TokenOptions): Promise<string> {
  if (!secret || !sub) throw new TypeError('A token needs a secret and a sub.');
  return new SignJWT({ sub, space, scope: scope?.join(' '), policies, maxSize, accept })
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

/**
 * Gives the event, or throws if the delivery is forged or more than five minutes old.
 * @example const event = verifyWebhook({ secret, body: await request.text(), headers: request.headers });
 */
export function verifyWebhook({ secret, body, headers }: Delivery): StowageEvent {
  const entries = headers instanceof Headers ? [...headers] : Object.entries(headers);
  const text = typeof body === 'string' ? body : new TextDecoder().decode(body);
  // The signature shows that Stowage wrote it.
  return new Webhook(secret).verify(
    text,
    Object.fromEntries(entries.map(([name, value]) => [name, String(value)])),
  ) as StowageEvent;
}
