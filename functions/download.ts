import { httpHandler } from '../lib/api/http/api.js';
import { downloadRoutes } from '../lib/api/routes/downloads.js';
import { deliveryServices } from '../lib/features/services/delivery.js';

export const handler = httpHandler(deliveryServices(), downloadRoutes);
