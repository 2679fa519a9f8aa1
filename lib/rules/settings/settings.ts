import type { EventType } from '../../contract/event.js';
import type { Policy } from '../../contract/policy.js';
import type { Allow, Scope } from '../../contract/token.js';
import type { Quota } from '../policy/quota.js';

export interface Webhook {
  url: string;
  events: EventType[];
}

export interface Role {
  scope?: Scope[];
  allow?: Allow;
  policies?: string[];
}

/** `stowage.yml`, checked and with its defaults filled in. The functions read it as JSON. */
export interface Settings {
  policies: Policy[];
  cors: { origins: string[] };
  cdn: false | { domain?: string; certificateArn?: string };
  auth?: {
    issuer: string;
    audience: string;
    claims?: Partial<Record<'space' | 'scope' | 'role', string>>;
  };
  roles?: Record<string, Role>;
  trashDays: number;
  webhooks: Webhook[];
  quota?: Quota;
  readBudget: number;
  /** Lambda calls at once: what the stage may count on, and the most that `render` may take. */
  concurrency: { account?: number; render?: number };
  throttle: { rate: number; burst: number };
}
