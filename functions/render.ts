import { fileURLToPath } from 'node:url';
import { httpHandler } from '../lib/api/http/api.js';
import { answerCdnMiss, relayRoutes } from '../lib/api/routes/relay.js';
import { createInspector } from '../lib/content/inspector/inspector.js';
import { deliveryServices } from '../lib/features/services/delivery.js';

const services = {
  ...deliveryServices(),
  inspector: createInspector(fileURLToPath(new URL('render-inspector.mjs', import.meta.url))),
};

export const handler = httpHandler(services, relayRoutes, (event) =>
  answerCdnMiss(services, event),
);
