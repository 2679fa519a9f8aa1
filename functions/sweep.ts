import { lambdaHandler } from '../lib/aws/handler.js';
import { createQueue } from '../lib/aws/queue.js';
import { coreServices } from '../lib/services.js';
import { createStorage } from '../lib/storage/storage.js';
import { sweep } from '../lib/upkeep/sweep.js';

const services = {
  ...coreServices(),
  storage: createStorage(),
  notices: createQueue('STOWAGE_NOTICES_QUEUE'),
  arrivals: createQueue('STOWAGE_ARRIVALS_QUEUE'),
  exports: createQueue('STOWAGE_EXPORTS_QUEUE'),
};

export const handler = lambdaHandler<unknown, void>().handler((_, context) =>
  sweep(services, Date.now() + context.getRemainingTimeInMillis() * 0.7),
);
