import { Webhook } from 'standardwebhooks';
import type { StowageEvent } from '../lib/contract/event.js';
import { refusal, setting } from './answers.js';
import { callback, fields, hasMethods, isBytes, must } from './arguments.js';
import { StowageError } from './error.js';

export interface Delivery {
  secret: string;
  /** As it arrived, before any JSON parser. */
  body: string | Uint8Array;
  headers: Headers | Record<string, string | string[] | undefined>;
}

const checkDelivery = fields({
  secret: must(
    'the webhook secret, whsec_ followed by base64',
    (value) => typeof value === 'string' && /^((whsec_)?[A-Za-z\d+/]+=*( |$))+$/.test(value),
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
  // The signature shows that Stowage wrote it. After a rotation there are two secrets, with a space between.
  const [newest = '', older] = secret.split(' ');
  const verify = (one: string): StowageEvent =>
    new Webhook(one).verify(raw, Object.fromEntries(signed)) as StowageEvent;
  try {
    return verify(newest);
  } catch (error) {
    if (older) return verify(older);
    throw error;
  }
}

export interface WebhookRouteOptions<Context extends unknown[]> {
  /** The default is the variable `STOWAGE_WEBHOOK_SECRET`. */
  secret?: string;
  /** If it throws, so does the route, and the event is sent again later. */
  onEvent(event: StowageEvent, ...context: Context): unknown;
}

/**
 * A route that takes Stowage's events, and refuses whatever else is sent to it.
 * @example export const POST = webhookRoute({ onEvent: (event) => console.log(event.type) });
 */
export function webhookRoute<Context extends unknown[] = []>(
  options: WebhookRouteOptions<Context>,
): (request: Request, ...context: Context) => Promise<Response> {
  fields({ onEvent: callback })(options, 'options');
  return async (request, ...context) => {
    const secret = setting(options.secret, 'secret', 'STOWAGE_WEBHOOK_SECRET');
    const body = await request.text();
    let event: StowageEvent;
    try {
      event = verifyWebhook({ secret, body, headers: request.headers });
    } catch (error) {
      // That one is about the secret, which is the application's fault and not the sender's.
      if (error instanceof StowageError) throw error;
      return refusal(
        401,
        'invalid_signature',
        `This is no delivery of Stowage's: ${(error as Error).message}`,
      );
    }
    await options.onEvent(event, ...context);
    return new Response(null, { status: 204 });
  };
}
