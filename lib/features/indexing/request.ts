import { LRUCache } from 'lru-cache';
import { SECOND } from '../../contract/limits.js';
import type { Services } from '../services/services.js';

/** An order waits so long in its queue, for more changes to gather. */
const DELAY_SECONDS = 5;

/** An order that is still waiting covers every change so far, so one process need not send another. */
const waiting = new LRUCache<string, Promise<void>>({
  max: 10_000,
  ttl: (DELAY_SECONDS - 1) * SECOND,
  ttlResolution: 0,
});

export const orderGathering = (
  { indexing }: Pick<Services, 'indexing'>,
  space: string,
): Promise<void> => indexing.send({ space }, space, DELAY_SECONDS);

/** Has the space's journal taken into its index soon. */
export function requestIndexing(
  services: Pick<Services, 'indexing'>,
  space: string,
): Promise<void> {
  const earlier = waiting.get(space);
  if (earlier) return earlier;
  const sent = orderGathering(services, space);
  waiting.set(space, sent);
  sent.catch(() => waiting.delete(space));
  return sent;
}
