import { DAY, MINUTE } from '../../contract/limits.js';
import { createdAt, digest } from '../../rules/file/ids.js';
import { partitions, type Key } from './keys.js';
import type { Table } from './table.js';

/** A request that died before it stored its files can be repeated to that end for this long. */
export const RETRY_WINDOW = 10 * MINUTE;

const seconds = (time: number): number => Math.floor(time / 1000);

const purgeKey = (space: string, id: string): Key => ({
  pk: partitions.requests(space),
  sk: `purged#${id}`,
});

/** Lets a repeated request tell a file that was purged from one that it has yet to store. */
export async function rememberPurge(
  table: Table,
  { space, id, backdated }: { space: string; id: string; backdated?: true },
  now: number,
): Promise<void> {
  // Twice the window, since the functions' clocks differ.
  if (!backdated && now - createdAt(id) > 2 * RETRY_WINDOW) return;
  await table.write({ put: { ...purgeKey(space, id), expires: seconds(now + DAY) } });
}

export const wasPurged = async (table: Table, space: string, id: string): Promise<boolean> =>
  (await table.get(purgeKey(space, id))) !== undefined;

export interface RememberedRequest {
  fingerprint: string;
  ids: string[];
  /** When it first came. The first release did not store this, and its ids tell. */
  at?: number;
}

/** Remembers a request under its `Idempotency-Key` for a day. Gives the one that came first. */
export async function rememberRequest(
  table: Table,
  { space, sub, key, now }: { space: string; sub: string; key: string; now: number },
  request: RememberedRequest,
): Promise<RememberedRequest> {
  const where = { pk: partitions.requests(space), sk: digest(JSON.stringify([sub, key]), 32) };
  const first = await table.write({
    put: { ...where, ...request, expires: seconds(now + DAY) },
    // DynamoDB deletes expired items up to days late.
    condition: 'attribute_not_exists(pk) OR expires < :now',
    values: { ':now': seconds(now) },
  });
  const earlier = first ? undefined : await table.get(where);
  return earlier
    ? {
        fingerprint: String(earlier.fingerprint),
        ids: earlier.ids as string[],
        at: earlier.at as number | undefined,
      }
    : request;
}
