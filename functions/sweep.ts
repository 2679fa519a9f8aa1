import { coreServices } from '../lib/features/services/services.js';
import { sweep } from '../lib/features/upkeep/sweep.js';
import { lambdaHandler } from '../lib/platform/aws/handler.js';
import { createQueue } from '../lib/platform/aws/queue.js';
import { createStorage } from '../lib/platform/storage/storage.js';

const services = {
  ...coreServices(),
  storage: createStorage(),
  notices: createQueue('STOWAGE_NOTICES_QUEUE'),
  arrivals: createQueue('STOWAGE_ARRIVALS_QUEUE'),
  jobs: createQueue('STOWAGE_JOBS_QUEUE'),
  indexing: createQueue('STOWAGE_INDEXING_QUEUE'),
  exports: createQueue('STOWAGE_EXPORTS_QUEUE'),
};

export const handler = lambdaHandler<unknown, void>().handler((_, context) =>
  sweep(services, Date.now() + context.getRemainingTimeInMillis() * 0.7),
);
