import { CloudFrontClient } from '@aws-sdk/client-cloudfront';
import { EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { consumer } from '../lib/aws/consumer.js';
import { clientOptions, readSettings, variable } from '../lib/aws/environment.js';
import { createQueue } from '../lib/aws/queue.js';
import { createSecrets } from '../lib/aws/secrets.js';
import type { Notice } from '../lib/events/notice.js';
import { notify } from '../lib/events/notify.js';

const notices = createQueue<Notice>('STOWAGE_NOTICES_QUEUE');
const notifier = {
  settings: readSettings(),
  secrets: createSecrets(),
  webhooks: createQueue<Notice>('STOWAGE_WEBHOOKS_QUEUE'),
  eventBridge: new EventBridgeClient(clientOptions()),
  cloudFront: new CloudFrontClient(clientOptions()),
  bus: variable('STOWAGE_EVENT_BUS'),
  apiUrl: variable('STOWAGE_API_URL'),
};

export const handler = consumer<Notice>(
  (notice) => (notice.kind === 'webhook' ? notifier.webhooks : notices),
  (notice) => notify(notifier, notice),
);
