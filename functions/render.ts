import { httpHandler } from '../lib/api/http/api.js';
import { answerCdnMiss, relayRoutes } from '../lib/api/routes/relay.js';
import { deliveryServices } from '../lib/features/services/delivery.js';

const services = deliveryServices();

export const handler = httpHandler(services, relayRoutes, (event) =>
  answerCdnMiss(services, event),
);
