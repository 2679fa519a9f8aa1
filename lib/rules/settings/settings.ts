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
  linkSeconds?: number;
}

/** `stowage.yml`, checked and with its defaults filled in. The functions read it as JSON. */
export interface Settings {
  /** Takes the safe default wherever a released one is not. See `leftOpenBy`. */
  strict: boolean;
  policies: Policy[];
  cors: { origins: string[] };
  cdn: false | { domain?: string; certificateArn?: string };
  auth?: {
    issuer: string;
    audience: string[];
    /** The scopes of a token that names none of ours, and has none from its role. */
    defaultScope?: Scope[];
    claims?: Partial<Record<'space' | 'scope' | 'role', string>>;
  };
  roles?: Record<string, Role>;
  /** The role of a token that names none. */
  defaultRole?: string;
  trashDays: number;
  webhooks: Webhook[];
  quota?: Quota;
  readBudget: number;
  /** Lambda calls at once: what the stage may count on, and the most that `render` may take. */
  concurrency: { account?: number; render?: number };
  throttle: { rate: number; burst: number };
}
