import { runJob } from '../lib/features/jobs/run.js';
import type { JobOrder } from '../lib/features/services/messages.js';
import { coreServices } from '../lib/features/services/services.js';
import { consumer } from '../lib/platform/aws/consumer.js';
import { createQueue } from '../lib/platform/aws/queue.js';
import { createStorage } from '../lib/platform/storage/storage.js';

const services = {
  ...coreServices(),
  storage: createStorage(),
  notices: createQueue('STOWAGE_NOTICES_QUEUE'),
  jobs: createQueue<JobOrder>('STOWAGE_JOBS_QUEUE'),
  indexing: createQueue('STOWAGE_INDEXING_QUEUE'),
};

export const handler = consumer<JobOrder>(
  () => services.jobs,
  (order) => runJob(services, order),
);
