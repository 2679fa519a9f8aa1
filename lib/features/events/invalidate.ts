import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { CreateInvalidationCommand, type CloudFrontClient } from '@aws-sdk/client-cloudfront';
import { SECOND } from '../../contract/limits.js';
import { isAwsError } from '../../platform/aws/environment.js';
import { log } from '../../platform/aws/log.js';
import type { Queue } from '../../platform/aws/queue.js';
import type { Secrets } from '../../platform/aws/secrets.js';
import { readCdn } from '../../platform/links/cdn.js';
import type { Settings } from '../../rules/settings/settings.js';
import { cover } from './cover.js';

/** Asks for all that begins with `prefix` to be dropped from the CDN's cache. */
export interface Invalidation {
  prefix: string;
}

export interface Invalidator {
  settings: Settings;
  secrets: Secrets;
  cloudFront: CloudFrontClient;
  invalidations: Queue<Invalidation>;
}

/** A larger batch is cleared by wider prefixes. That also drops other files, which S3 then serves again. */
const PATHS_PER_BATCH = 5;
/** CloudFront takes one path with a wildcard a second. */
const PAUSE = SECOND;
/** Kept back from the function's time, for a last call and for queueing what is left. */
const RESERVE = 12 * SECOND;

/** False where CloudFront's quota had no room for it. */
async function isAccepted({ cloudFront, secrets }: Invalidator, prefix: string): Promise<boolean> {
  const command = new CreateInvalidationCommand({
    DistributionId: (await readCdn(secrets)).distributionId,
    InvalidationBatch: {
      // CloudFront would take a reference that it knows for a repeat, and clear nothing.
      CallerReference: randomUUID(),
      Paths: { Quantity: 1, Items: [`/${prefix}*`] },
    },
  });
  try {
    await cloudFront.send(command);
    return true;
  } catch (error) {
    if (isAwsError(error, 'TooManyInvalidationsInProgress', 'Throttling', 'ThrottlingException'))
      return false;
    throw error;
  }
}

/** Clears a batch from the CDN, at CloudFront's pace. */
export async function invalidate(
  invalidator: Invalidator,
  batch: Invalidation[],
  deadline: number,
): Promise<void> {
  if (!invalidator.settings.cdn) return;
  const left = cover(
    batch.map(({ prefix }) => prefix),
    PATHS_PER_BATCH,
  );
  for (let [prefix] = left; prefix !== undefined; [prefix] = left) {
    if (await isAccepted(invalidator, prefix)) left.shift();
    if (left.length === 0) return;
    if (Date.now() + PAUSE > deadline - RESERVE) break;
    await sleep(PAUSE);
  }
  // A full quota is no failure. As new messages these start their count of tries afresh.
  await Promise.all(left.map((prefix) => invalidator.invalidations.send({ prefix })));
  log.info("invalidations wait for CloudFront's quota", { paths: left.length });
}
