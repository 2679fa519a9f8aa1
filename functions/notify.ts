import { CloudFrontClient } from '@aws-sdk/client-cloudfront';
import { EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { invalidate, type Invalidation } from '../lib/features/events/invalidate.js';
import type { Notice } from '../lib/features/events/notice.js';
import { notify } from '../lib/features/events/notify.js';
import { batchConsumer, consumer, type Consumer } from '../lib/platform/aws/consumer.js';
import { clientOptions, readSettings, variable } from '../lib/platform/aws/environment.js';
import { comesFrom, createQueue } from '../lib/platform/aws/queue.js';
import { createSecrets } from '../lib/platform/aws/secrets.js';

const notices = createQueue<Notice>('STOWAGE_NOTICES_QUEUE');
const notifier = {
  settings: readSettings(),
  secrets: createSecrets(),
  webhooks: createQueue<Notice>('STOWAGE_WEBHOOKS_QUEUE'),
  invalidations: createQueue<Invalidation>('STOWAGE_INVALIDATIONS_QUEUE'),
  eventBridge: new EventBridgeClient(clientOptions()),
  cloudFront: new CloudFrontClient(clientOptions()),
  bus: variable('STOWAGE_EVENT_BUS'),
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
