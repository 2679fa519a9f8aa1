import type { Arrival } from '../lib/features/services/messages.js';
import { coreServices } from '../lib/features/services/services.js';
import { uploadsIn } from '../lib/features/uploads/arrival.js';
import { validate } from '../lib/features/uploads/validate.js';
import { consumer } from '../lib/platform/aws/consumer.js';
import { createQueue } from '../lib/platform/aws/queue.js';
import { createStorage } from '../lib/platform/storage/storage.js';

const services = {
  ...coreServices(),
  storage: createStorage(),
  notices: createQueue('STOWAGE_NOTICES_QUEUE'),
};
const arrivals = createQueue('STOWAGE_ARRIVALS_QUEUE');

export const handler = consumer<Arrival>(
  () => arrivals,
  async (arrival) => {
    for (const upload of uploadsIn(arrival)) await validate(services, upload);
  },
);
