import { readFile } from 'node:fs/promises';
import { createQueue } from '../lib/aws/queue.js';
import { deliveryServices } from '../lib/delivery/services.js';
import { httpHandler } from '../lib/http/api.js';
import { aboutRoutes } from '../lib/routes/about.js';
import { exportRoutes } from '../lib/routes/exports.js';
import { fileRoutes } from '../lib/routes/files.js';
import { listingRoutes } from '../lib/routes/listing.js';

export const handler = httpHandler(
  {
    ...deliveryServices(),
    notices: createQueue('STOWAGE_NOTICES_QUEUE'),
    exports: createQueue('STOWAGE_EXPORTS_QUEUE'),
    openApi: async () =>
      JSON.parse(await readFile(new URL('openapi.json', import.meta.url), 'utf8')) as Record<
        string,
        unknown
      >,
  },
  [...fileRoutes, ...listingRoutes, ...exportRoutes, ...aboutRoutes],
);
