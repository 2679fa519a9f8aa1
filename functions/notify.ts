import { invalidate } from '../lib/features/events/invalidate.js';
import { notify } from '../lib/features/events/notify.js';
import type { Invalidation, Notice } from '../lib/features/services/messages.js';
import { createCdnCache } from '../lib/platform/aws/cloudfront.js';
import { batchConsumer, consumer, type Consumer } from '../lib/platform/aws/consumer.js';
import { readSettings, variable } from '../lib/platform/aws/environment.js';
import { createEventBus } from '../lib/platform/aws/event-bus.js';
import { comesFrom, createQueue } from '../lib/platform/aws/queue.js';
import { createSecrets } from '../lib/platform/aws/secrets.js';

const notices = createQueue<Notice>('STOWAGE_NOTICES_QUEUE');
const notifier = {
  settings: readSettings(),
  secrets: createSecrets(),
  webhooks: createQueue<Notice>('STOWAGE_WEBHOOKS_QUEUE'),
  invalidations: createQueue<Invalidation>('STOWAGE_INVALIDATIONS_QUEUE'),
  indexing: createQueue('STOWAGE_INDEXING_QUEUE'),
  bus: createEventBus(variable('STOWAGE_EVENT_BUS')),
  cdnCache: createCdnCache(),
  apiUrl: variable('STOWAGE_API_URL'),
};

const onNotices = consumer<Notice>(
  (notice) => (notice.kind === 'webhook' ? notifier.webhooks : notices),
  (notice) => notify(notifier, notice),
);
const onInvalidations = batchConsumer<Invalidation>((batch, deadline) =>
  invalidate(notifier, batch, deadline),
);

export const handler: Consumer = (event, context) =>
  comesFrom(event, 'STOWAGE_INVALIDATIONS_QUEUE')
    ? onInvalidations(event, context)
    : onNotices(event, context);
