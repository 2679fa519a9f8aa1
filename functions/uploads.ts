import { createQueue } from '../lib/aws/queue.js';
import { deliveryServices } from '../lib/delivery/services.js';
import { httpHandler } from '../lib/http/api.js';
import { uploadRoutes } from '../lib/routes/uploads.js';

export const handler = httpHandler(
  { ...deliveryServices(), notices: createQueue('STOWAGE_NOTICES_QUEUE') },
  uploadRoutes,
);
