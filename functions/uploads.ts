import { httpHandler } from '../lib/api/http/api.js';
import { contentRoutes } from '../lib/api/routes/contents.js';
import { uploadRoutes } from '../lib/api/routes/uploads.js';
import { deliveryServices } from '../lib/features/services/delivery.js';
import { createQueue } from '../lib/platform/aws/queue.js';

export const handler = httpHandler(
  {
    ...deliveryServices(),
    notices: createQueue('STOWAGE_NOTICES_QUEUE'),
    arrivals: createQueue('STOWAGE_ARRIVALS_QUEUE'),
  },
  [...uploadRoutes, ...contentRoutes],
);
