import { DAY } from '../../contract/limits.js';
import { digest } from '../../rules/file/ids.js';
import { partitions } from './keys.js';
import type { Table } from './table.js';

export interface RememberedRequest {
  fingerprint: string;
  ids: string[];
}

/** Remembers a request under its `Idempotency-Key` for a day. Gives the one that came first. */
export async function rememberRequest(
  table: Table,
  { space, sub, key, now }: { space: string; sub: string; key: string; now: number },
  request: RememberedRequest,
): Promise<RememberedRequest> {
  const where = { pk: partitions.requests(space), sk: digest(JSON.stringify([sub, key]), 32) };
  const seconds = (time: number): number => Math.floor(time / 1000);
  const first = await table.write({
    put: { ...where, ...request, expires: seconds(now + DAY) },
    // DynamoDB deletes expired items up to days late.
    condition: 'attribute_not_exists(pk) OR expires < :now',
    values: { ':now': seconds(now) },
  });
  const earlier = first ? undefined : await table.get(where);
  return earlier
    ? { fingerprint: String(earlier.fingerprint), ids: earlier.ids as string[] }
    : request;
}
