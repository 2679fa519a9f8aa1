import { deliveryServices } from '../lib/delivery/services.js';
import { httpHandler } from '../lib/http/api.js';
import { downloadRoutes } from '../lib/routes/downloads.js';

export const handler = httpHandler(deliveryServices(), downloadRoutes);
