import pMap from 'p-map';
import type { Quota } from '../../rules/policy/quota.js';
import { FORMAT, partitions, type Key } from './keys.js';
import { partition, type Item, type Table } from './table.js';

/** What an administrator has said of a space. Most spaces have none: a token's claim is enough to make one. */
export interface SpaceState {
  name?: string;
  quota?: Quota;
  /** The job that is erasing it. */
  erasedBy?: string;
}

const stateKey = (space: string): Key => ({ pk: partitions.spaces, sk: space });

// Only `setSpaceState` writes this partition.
const toState = (item: Item | undefined): SpaceState => (item ?? {}) as SpaceState;

export const readSpaceState = async (table: Table, space: string): Promise<SpaceState> =>
  toState(await table.get(stateKey(space)));

export async function setSpaceState(
  table: Table,
  space: string,
  name: string,
  part: Pick<SpaceState, 'quota'> | Pick<SpaceState, 'erasedBy'>,
): Promise<void> {
  const [[attribute = '', value] = []] = Object.entries<unknown>(part);
  await table.write({
    update: stateKey(space),
    expression: `SET v = :v, #name = :name${value === undefined ? ' REMOVE #part' : ', #part = :part'}`,
    names: { '#name': 'name', '#part': attribute },
    values: { ':v': FORMAT, ':name': name, ':part': value },
  });
}

export async function forgetSpaceState(table: Table, space: string): Promise<void> {
  await table.write({ delete: stateKey(space) });
}

/** By the space's key, in order. */
export async function statesAfter(
  table: Table,
  after: string | undefined,
  limit: number,
): Promise<Map<string, SpaceState>> {
  const { items } = await table.query({
    ...partition(partitions.spaces),
    limit,
    after: after ? stateKey(after) : undefined,
  });
  return new Map(items.map((item) => [item.sk, toState(item)]));
}

const AT_ONCE = 200;

/** Removes some of what a space has beside its files' own items. False once there is none. */
export async function clearSome(table: Table, space: string): Promise<boolean> {
  const { jobs, exports, exportRequests, leases, requests, counters, shards, journal, manifest } =
    partitions;
  const all = [
    jobs,
    exports,
    exportRequests,
    leases,
    requests,
    counters,
    shards,
    journal,
    manifest,
  ];
  for (const partitionOf of all) {
    const { items } = await table.query({ ...partition(partitionOf(space)), limit: AT_ONCE });
    await pMap(items, ({ pk, sk }) => table.write({ delete: { pk, sk } }), { concurrency: 16 });
    if (items.length > 0) return true;
  }
  return false;
}
