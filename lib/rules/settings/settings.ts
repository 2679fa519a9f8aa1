import type { EventType } from '../../contract/event.js';
import type { Policy } from '../../contract/policy.js';

export interface Webhook {
  url: string;
  events: EventType[];
}

export interface Quota {
  bytes?: number;
  files?: number;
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

export const policyNamed = (settings: Settings, name: string): Policy | undefined =>
  settings.policies.find((policy) => policy.name === name);
