import { fileURLToPath } from 'node:url';
import { createInspector } from '../lib/content/inspector/inspector.js';
import type { Arrival } from '../lib/features/services/messages.js';
import { coreServices } from '../lib/features/services/services.js';
import { receive } from '../lib/features/uploads/receive.js';
import { consumer } from '../lib/platform/aws/consumer.js';
import { createQueue } from '../lib/platform/aws/queue.js';
import { createStorage } from '../lib/platform/storage/storage.js';

const services = {
  ...coreServices(),
  storage: createStorage(),
  notices: createQueue('STOWAGE_NOTICES_QUEUE'),
  arrivals: createQueue<Arrival>('STOWAGE_ARRIVALS_QUEUE'),
  inspector: createInspector(fileURLToPath(new URL('validate-inspector.mjs', import.meta.url))),
};

export const handler = consumer<Arrival>(
  () => services.arrivals,
  (arrival) => receive(services, arrival),
);
