import type { StowageEvent } from '../../contract/event.js';
import type { EventBus } from '../../platform/aws/event-bus.js';
import { log } from '../../platform/aws/log.js';
import type { Queue } from '../../platform/aws/queue.js';
import type { Secrets } from '../../platform/aws/secrets.js';
import { lastingLink } from '../../platform/links/cdn.js';
import { digest, spaceKey } from '../../rules/file/ids.js';
import type { Settings } from '../../rules/settings/settings.js';
import { requestIndexing } from '../indexing/request.js';
import type { IndexOrder, Invalidation, Notice } from '../services/messages.js';
import { postWebhook } from './webhook.js';

export interface Notifier {
  settings: Settings;
  secrets: Secrets;
  /** A queue of their own, with a message per receiver, so that a slow one holds up nothing else. */
  webhooks: Queue<Notice>;
  /** A queue of their own too, where they are gathered into batches. */
  invalidations: Queue<Invalidation>;
  indexing: Queue<IndexOrder>;
  bus: EventBus;
  apiUrl: string;
}

async function publish({ settings, webhooks, bus }: Notifier, event: StowageEvent): Promise<void> {
  const receivers = settings.webhooks.filter(({ events }) => events.includes(event.type));
  await Promise.all([
    bus.publish(event),
    ...receivers.map(({ url }) => webhooks.send({ kind: 'webhook', event, url }, digest(url, 16))),
  ]);
}

export async function notify(notifier: Notifier, notice: Notice): Promise<void> {
  const { settings, secrets } = notifier;
  switch (notice.kind) {
    case 'event': {
      const { event, publicKey } = notice;
      if (publicKey)
        event.data.url = await lastingLink(settings, secrets, notifier.apiUrl, publicKey);
      // First, so that a failure here does not send the event twice.
      if (event.type.startsWith('file.'))
        await requestIndexing(notifier, spaceKey(event.data.space));
      return publish(notifier, event);
    }
    case 'webhook':
      if (!settings.webhooks.some(({ url }) => url === notice.url)) {
        return log.info('dropped a delivery to a webhook that is no longer in the settings', {
          event: notice.event.id,
        });
      }
      return postWebhook(
        notice.url,
        notice.event,
        (await secrets.get('webhook-secret')).split(' '),
      );
    case 'indexing':
      return requestIndexing(notifier, notice.space);
    case 'invalidation':
      return notifier.invalidations.send({ prefix: notice.prefix });
  }
}
