import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../contract/limits.js';
import type { CdnCache } from '../../platform/aws/cloudfront.js';
import { log } from '../../platform/aws/log.js';
import type { Queue } from '../../platform/aws/queue.js';
import type { Secrets } from '../../platform/aws/secrets.js';
import { readCdn } from '../../platform/links/cdn.js';
import type { Settings } from '../../rules/settings/settings.js';
import type { Invalidation } from '../services/messages.js';
import { cover } from './cover.js';

export interface Invalidator {
  settings: Settings;
  secrets: Secrets;
  cdnCache: CdnCache;
  invalidations: Queue<Invalidation>;
}

/** A larger batch is cleared by wider prefixes. That also drops other files, which S3 then serves again. */
const PATHS_PER_BATCH = 5;
/** CloudFront takes one path with a wildcard a second. */
const PAUSE = SECOND;
/** Kept back from the function's time, for a last call and for queueing what is left. */
const RESERVE = 12 * SECOND;

/** Clears a batch from the CDN, at CloudFront's pace. */
export async function invalidate(
  { settings, secrets, cdnCache, invalidations }: Invalidator,
  batch: Invalidation[],
  deadline: number,
): Promise<void> {
  if (!settings.cdn) return;
  const { distributionId } = await readCdn(secrets);
  const left = cover(
    batch.map(({ prefix }) => prefix),
    PATHS_PER_BATCH,
  );
  for (let [prefix] = left; prefix !== undefined; [prefix] = left) {
    if (await cdnCache.invalidate(distributionId, prefix)) left.shift();
    if (left.length === 0) return;
    if (Date.now() + PAUSE > deadline - RESERVE) break;
    await sleep(PAUSE);
  }
  // A full quota is no failure. As new messages these start their count of tries afresh.
  await Promise.all(left.map((prefix) => invalidations.send({ prefix })));
  log.info("invalidations wait for CloudFront's quota", { paths: left.length });
}
