import { deliveryServices } from '../lib/delivery/services.js';
import { httpHandler } from '../lib/http/api.js';
import { answerCdnMiss, relayRoutes } from '../lib/routes/relay.js';

const services = deliveryServices();

export const handler = httpHandler(services, relayRoutes, (event) =>
  answerCdnMiss(services, event),
);
