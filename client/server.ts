export type { StowageEvent } from '../lib/contract/event.js';
export { StowageError } from './error.js';
export { toNodeHandler } from './node-handler.js';
export { mintToken, tokenRoute, type Claims, type TokenOptions } from './tokens.js';
export { verifyWebhook, webhookRoute, type Delivery } from './webhooks.js';
