import { Webhook } from 'standardwebhooks';
import type { StowageEvent } from '../../contract/event.js';
import { SECOND } from '../../contract/limits.js';
import { TryAgain } from '../../platform/aws/consumer.js';

const TIMEOUT = 10 * SECOND;

/** Posts an event, signed per Standard Webhooks with each of the secrets. Only a 2xx counts. */
export async function postWebhook(
  url: string,
  event: StowageEvent,
  secrets: string[],
): Promise<void> {
  const body = JSON.stringify(event);
  const sentAt = new Date();
  const target = new URL(url);
  const login =
    target.username &&
    `${decodeURIComponent(target.username)}:${decodeURIComponent(target.password)}`;
  [target.username, target.password] = ['', ''];
  const outcome = await fetch(target, {
    method: 'POST',
    body,
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT),
    headers: {
      'content-type': 'application/json',
      'user-agent': 'Stowage',
      'webhook-id': event.id,
      'webhook-timestamp': String(Math.floor(sentAt.getTime() / 1000)),
      'webhook-signature': secrets
        .map((secret) => new Webhook(secret).sign(event.id, sentAt, body))
        .join(' '),
      ...(login && { authorization: `Basic ${Buffer.from(login).toString('base64')}` }),
    },
  }).then(
    async (response) => {
      await response.body?.cancel();
      return response.ok ? undefined : `answered ${response.status}`;
    },
    (error: Error) =>
      error.name === 'TimeoutError' ? 'did not answer in time' : 'could not be reached',
  );
  // The rest of the URL may be a secret.
  if (outcome) throw new TryAgain(`The webhook at ${target.host} ${outcome}.`);
}
