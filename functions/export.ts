import { fileURLToPath } from 'node:url';
import { runExport } from '../lib/features/exports/run.js';
import type { ExportOrder } from '../lib/features/services/messages.js';
import { coreServices } from '../lib/features/services/services.js';
import { consumer } from '../lib/platform/aws/consumer.js';
import { createQueue } from '../lib/platform/aws/queue.js';
import { createStorage } from '../lib/platform/storage/storage.js';

const services = {
  ...coreServices(),
  storage: createStorage(),
  notices: createQueue('STOWAGE_NOTICES_QUEUE'),
  exports: createQueue<ExportOrder>('STOWAGE_EXPORTS_QUEUE'),
  indexing: createQueue('STOWAGE_INDEXING_QUEUE'),
  fonts: fileURLToPath(new URL('fonts', import.meta.url)),
};

export const handler = consumer<ExportOrder>(
  () => services.exports,
  (order, { deadline }) => runExport(services, order, deadline),
);
