import type { Quota, Usage } from '../../rules/policy/quota.js';
import type { Item, Write } from './table.js';
import { sumShards, type Counts } from './tally.js';

export const QUOTA_SHARD = 0;

export const usageOf = (counts: Counts): Usage => ({
  files: counts.get('kept') ?? 0,
  bytes: counts.get('keptBytes') ?? 0,
});

/**
 * Under a quota every new file is counted in shard 0, so the other shards can only shrink after
 * they were read. A condition on shard 0 alone then holds the whole space to its quota.
 */
export function withinQuota(write: Write, quota: Quota, shards: Item[], more: Usage): Write {
  const elsewhere = sumShards(shards.filter((shard) => shard.sk !== String(QUOTA_SHARD)));
  const rooms = [
    ['kept', (quota.files ?? Infinity) - more.files],
    ['keptBytes', (quota.bytes ?? Infinity) - more.bytes],
  ] as const;
  const limited = rooms.filter(
    ([name, room]) => room < Infinity && (name === 'keptBytes' || more.files > 0),
  );
  if (limited.length === 0) return write;
  return {
    ...write,
    condition: limited
      .map(([name]) => `(attribute_not_exists(${name}) OR ${name} <= :${name})`)
      .join(' AND '),
    values: {
      ...write.values,
      ...Object.fromEntries(
        limited.map(([name, room]) => [`:${name}`, room - (elsewhere.get(name) ?? 0)]),
      ),
    },
  };
}
