import { SECOND } from '../../contract/limits.js';
import { count, Problem } from '../../contract/problem.js';
import { DEFAULT_LINK_LIFE, steadyExpiry } from '../../platform/links/links.js';
import type { Caller } from '../../rules/access/caller.js';
import type { Needs } from '../services/services.js';

// When a signed link ends. Links count in whole seconds.

/** A short link must not be over before it is sent, so its end is rounded up. */
function endAfter(now: number, life: number): number {
  const round = life < DEFAULT_LINK_LIFE ? Math.ceil : Math.floor;
  return round((now + life) / SECOND) * SECOND;
}

/** For the links that come with an answer unasked. */
export const usualExpiry = ({ now }: Needs, caller: Caller | undefined): number =>
  Math.min(steadyExpiry(now()), endAfter(now(), (caller?.linkSeconds ?? Infinity) * SECOND));

/** For a link that is asked for. It throws where the token may not make one that long. */
export function chosenExpiry(
  { now }: Needs,
  { linkSeconds = Infinity }: Caller,
  seconds?: number,
): number {
  if (seconds === undefined)
    return endAfter(now(), Math.min(DEFAULT_LINK_LIFE, linkSeconds * SECOND));
  if (seconds <= linkSeconds) return endAfter(now(), seconds * SECOND);
  throw new Problem(
    'invalid_request',
    `expiresIn must be at most ${count(linkSeconds)}, the token's linkSeconds, not ${count(seconds)}.`,
    { param: 'expiresIn' },
  );
}
