import { fileURLToPath } from 'node:url';
import { consumer } from '../lib/aws/consumer.js';
import { createQueue } from '../lib/aws/queue.js';
import type { ExportOrder } from '../lib/exports/jobs.js';
import { runExport } from '../lib/exports/run.js';
import { coreServices } from '../lib/services.js';
import { createStorage } from '../lib/storage/storage.js';

const services = {
  ...coreServices(),
  storage: createStorage(),
  notices: createQueue('STOWAGE_NOTICES_QUEUE'),
  fonts: fileURLToPath(new URL('fonts', import.meta.url)),
};
const orders = createQueue('STOWAGE_EXPORTS_QUEUE');

export const handler = consumer<ExportOrder>(
  () => orders,
  (order, { deadline }) => runExport(services, order, deadline),
);
