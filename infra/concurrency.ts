import type { Settings } from '../lib/rules/settings/settings.js';

/** How many calls each queue may run at once, on an account with room for them. */
const MOST_WORKERS = {
  ArrivalsQueue: 100,
  ExportsQueue: 10,
  JobsQueue: 10,
  IndexingQueue: 50,
  NoticesQueue: 50,
  WebhooksQueue: 100,
  InvalidationsQueue: 2,
};
/** Lambda takes no lower cap on a queue. */
const FEWEST_WORKERS = 2;

/** Lambda's quota in a region, once an account is no longer new. */
export const USUAL_CONCURRENCY = 1000;

/** Each queue's cap. Together they keep to half of the account's concurrency, so that a backlog leaves the API the rest. */
export function workerCaps({ concurrency }: Settings): Record<string, number> {
  const wanted = Object.values(MOST_WORKERS).reduce((sum, most) => sum + most);
  const share = Math.min(1, (concurrency.account ?? USUAL_CONCURRENCY) / 2 / wanted);
  return Object.fromEntries(
    Object.entries(MOST_WORKERS).map(([queue, most]) => [
      queue,
      Math.max(FEWEST_WORKERS, Math.floor(most * share)),
    ]),
  );
}
