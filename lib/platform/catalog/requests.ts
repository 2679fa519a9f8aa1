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

export interface RequestName {
  space: string;
  sub: string;
  key: string;
  now: number;
}

const requestKey = ({ space, sub, key }: RequestName): Key => ({
  pk: partitions.requests(space),
  sk: digest(JSON.stringify([sub, key]), 32),
});

/** The request that was made under an `Idempotency-Key` in the last day, if any. */
export async function recallRequest(
  table: Table,
  name: RequestName,
): Promise<RememberedRequest | undefined> {
  const item = await table.get(requestKey(name));
  if (!item || Number(item.expires) < seconds(name.now)) return undefined;
  return {
    fingerprint: String(item.fingerprint),
    ids: item.ids as string[],
    at: item.at as number | undefined,
  };
}

/** Remembers a request under its `Idempotency-Key` for a day. Gives the one that came first. */
export async function rememberRequest(
  table: Table,
  name: RequestName,
  request: RememberedRequest,
): Promise<RememberedRequest> {
  const isFirst = await table.write({
    put: { ...requestKey(name), ...request, expires: seconds(name.now + DAY) },
    // DynamoDB deletes expired items up to days late.
    condition: 'attribute_not_exists(pk) OR expires < :now',
    values: { ':now': seconds(name.now) },
  });
  return isFirst ? request : ((await recallRequest(table, name)) ?? request);
}
