import { workOnIndex } from '../lib/features/indexing/work.js';
import type { IndexOrder } from '../lib/features/services/messages.js';
import { coreServices } from '../lib/features/services/services.js';
import { consumer } from '../lib/platform/aws/consumer.js';
import { createQueue } from '../lib/platform/aws/queue.js';
import { createStorage } from '../lib/platform/storage/storage.js';

const services = {
  ...coreServices(),
  storage: createStorage(),
  indexing: createQueue<IndexOrder>('STOWAGE_INDEXING_QUEUE'),
};

export const handler = consumer<IndexOrder>(
  () => services.indexing,
  (order) => workOnIndex(services, order),
);
