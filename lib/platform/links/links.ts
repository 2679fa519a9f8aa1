import { MINUTE } from '../../contract/limits.js';

export interface LinkTerms {
  expiresAt: number;
  /** Replaces the object's own `Content-Disposition`. */
  disposition?: string;
  /** The object is a rendition, and may have to be made first. */
  onDemand?: boolean;
  /** The link follows a request for this very rendition, and has to differ from that request's URL. */
  made?: boolean;
  head?: boolean;
}

/** Turns object keys into URLs, through CloudFront or, with `cdn: false`, without it. */
export interface Links {
  lasting(key: string): Promise<string>;
  signed(key: string, terms: LinkTerms): Promise<string>;
  /** Links to an original and then its renditions, which may share one signature over their prefix. */
  signedTogether(prefix: string, keys: string[], expiresAt: number): Promise<string[]>;
}

/** A query parameter that the CDN ignores. Clients take a redirect to the very same URL for a loop. */
export const MADE = 'made=1';

export const DEFAULT_LINK_LIFE = 15 * MINUTE;
const STEP = 5 * MINUTE;

export const stepStart = (now: number): number => now - (now % STEP);

/** The same for five minutes on end, so that a link stays the same and a browser can cache it. */
export const steadyExpiry = (now: number): number => stepStart(now) + STEP + DEFAULT_LINK_LIFE;
