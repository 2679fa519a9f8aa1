import { randomUUID } from 'node:crypto';
import { CloudFrontClient, CreateInvalidationCommand } from '@aws-sdk/client-cloudfront';
import { clientOptions, isAwsError } from './environment.js';

export interface CdnCache {
  /** Drops all that begins with `prefix`. False where CloudFront's quota had no room for that. */
  invalidate(distributionId: string, prefix: string): Promise<boolean>;
}

const QUOTA_REFUSALS = ['TooManyInvalidationsInProgress', 'Throttling', 'ThrottlingException'];

export const createCdnCache = (client = new CloudFrontClient(clientOptions())): CdnCache => ({
  async invalidate(DistributionId, prefix) {
    const InvalidationBatch = {
      // CloudFront would take a reference that it knows for a repeat, and clear nothing.
      CallerReference: randomUUID(),
      Paths: { Quantity: 1, Items: [`/${prefix}*`] },
    };
    try {
      await client.send(new CreateInvalidationCommand({ DistributionId, InvalidationBatch }));
      return true;
    } catch (error) {
      if (isAwsError(error, ...QUOTA_REFUSALS)) return false;
      throw error;
    }
  },
});
