import { fileURLToPath } from 'node:url';
import { runExport } from '../lib/features/exports/run.js';
import { runJob } from '../lib/features/jobs/run.js';
import type { ExportOrder, JobOrder } from '../lib/features/services/messages.js';
import { coreServices } from '../lib/features/services/services.js';
import { consumer } from '../lib/platform/aws/consumer.js';
import { createQueue } from '../lib/platform/aws/queue.js';
import { createStorage } from '../lib/platform/storage/storage.js';

const services = {
  ...coreServices(),
  storage: createStorage(),
  notices: createQueue('STOWAGE_NOTICES_QUEUE'),
  exports: createQueue<ExportOrder | JobOrder>('STOWAGE_EXPORTS_QUEUE'),
  fonts: fileURLToPath(new URL('fonts', import.meta.url)),
};

export const handler = consumer<ExportOrder | JobOrder>(
  () => services.exports,
  (order, { deadline }) =>
    'job' in order ? runJob(services, order) : runExport(services, order, deadline),
);
