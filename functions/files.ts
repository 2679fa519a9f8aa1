import { readFile } from 'node:fs/promises';
import { httpHandler } from '../lib/api/http/api.js';
import { aboutRoutes } from '../lib/api/routes/about.js';
import { exportRoutes } from '../lib/api/routes/exports.js';
import { fileRoutes } from '../lib/api/routes/files.js';
import { jobRoutes } from '../lib/api/routes/jobs.js';
import { listingRoutes } from '../lib/api/routes/listing.js';
import { spaceRoutes } from '../lib/api/routes/spaces.js';
import { deliveryServices } from '../lib/features/services/delivery.js';
import { createQueue } from '../lib/platform/aws/queue.js';

export const handler = httpHandler(
  {
    ...deliveryServices(),
    notices: createQueue('STOWAGE_NOTICES_QUEUE'),
    exports: createQueue('STOWAGE_EXPORTS_QUEUE'),
    jobs: createQueue('STOWAGE_JOBS_QUEUE'),
    indexing: createQueue('STOWAGE_INDEXING_QUEUE'),
    openApi: async () =>
      JSON.parse(await readFile(new URL('openapi.json', import.meta.url), 'utf8')) as Record<
        string,
        unknown
      >,
  },
  [...fileRoutes, ...listingRoutes, ...exportRoutes, ...jobRoutes, ...spaceRoutes, ...aboutRoutes],
);
