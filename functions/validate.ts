import { consumer } from '../lib/aws/consumer.js';
import { createQueue } from '../lib/aws/queue.js';
import { coreServices } from '../lib/services.js';
import { createStorage } from '../lib/storage/storage.js';
import { uploadsIn, type Arrival } from '../lib/uploads/arrival.js';
import { validate } from '../lib/uploads/validate.js';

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
