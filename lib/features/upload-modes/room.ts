import { Problem } from '../../contract/problem.js';
import { backOff } from '../../platform/aws/waiting.js';
import { usageOf } from '../../platform/catalog/quota.js';
import { RESERVING_SHARD, writeReservation } from '../../platform/catalog/reservations.js';
import { withShard } from '../../platform/catalog/shards.js';
import { readCounts } from '../../platform/catalog/tally.js';
import type { FileFields, PendingFile, UploadTerms } from '../../rules/file/record.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { mostPendingBytes, pendingProblem, quotaOf } from '../../rules/policy/quota.js';
import type { Needs } from '../services/services.js';

const ATTEMPTS = 30;

/** The bytes that the space's quota still has room for. */
export async function roomInQuota(
  { table, settings }: Needs,
  { space }: FileFields,
  upload: UploadTerms,
): Promise<number> {
  const most = quotaOf(settings, upload.quota)?.bytes;
  return most === undefined ? Infinity : most - usageOf(await readCounts(table, space, [])).bytes;
}

/**
 * Stores a pending record if what it reserves fits among its space's pending uploads, or throws the
 * refusal. False where the stored record is no longer `before`, or there is one although none was expected.
 */
export async function reserve(
  { table, settings }: Needs,
  quotaBytes: number,
  before: PendingFile | undefined,
  file: PendingFile,
): Promise<boolean> {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const written = await withShard(file.space, RESERVING_SHARD, () =>
      writeReservation(table, before, file, mostPendingBytes(quotaBytes)),
    );
    if (written === 'full')
      throw pendingProblem(quotaBytes, file.name, policyNamed(settings, file.policy));
    if (written !== 'collided') return written === 'stored';
    await backOff(attempt);
  }
  throw new Problem(
    'too_many_requests',
    'Too many uploads are starting in this space at once. Try again.',
  );
}
