import type { EventType } from '../../contract/event.js';
import type { Policy } from '../../contract/policy.js';
import type { Quota } from '../policy/quota.js';

export interface Webhook {
  url: string;
  events: EventType[];
}

/** `stowage.yml`, checked and with its defaults filled in. The functions read it as JSON. */
export interface Settings {
  policies: Policy[];
  cors: { origins: string[] };
  cdn: false | { domain?: string; certificateArn?: string };
  auth?: { issuer: string; audience: string };
  trashDays: number;
  webhooks: Webhook[];
  quota?: Quota;
  readBudget: number;
  /** Lambda calls at once: what the stage may count on, and the most that `render` may take. */
  concurrency: { account?: number; render?: number };
  throttle: { rate: number; burst: number };
}
