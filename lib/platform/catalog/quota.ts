import { formatBytes } from '../../contract/bytes.js';
import type { Policy } from '../../contract/policy.js';
import { count, type Problem } from '../../contract/problem.js';
import { refuse } from '../../rules/policy/refusal.js';
import type { Quota } from '../../rules/settings/settings.js';
import type { Item, Write } from './table.js';
import { sumShards, type Counts } from './tally.js';

export function quotaProblem(
  quota: Quota,
  used: Counts,
  file: { name: string; size: number },
  policy?: Policy,
): Problem | undefined {
  const full = (used.get('kept') ?? 0) >= (quota.files ?? Infinity);
  const over = (used.get('keptBytes') ?? 0) + file.size > (quota.bytes ?? Infinity);
  if (!full && !over) return undefined;
  const max = full ? `${count(quota.files ?? 0)} files` : formatBytes(quota.bytes ?? 0);
  const template =
    "{name} does not fit in this space's quota of {max}. Files in the trash count too.";
  return refuse(policy, 'quota_exceeded', template, { name: file.name, max });
}

/**
 * Under a quota every new file is counted in shard 0, so the other shards can only shrink after
 * they were read. A condition on shard 0 alone then holds the whole space to its quota.
 */
export function withinQuota(write: Write, quota: Quota, shards: Item[], size: number): Write {
  const elsewhere = sumShards(shards.filter((shard) => shard.sk !== '0'));
  const rooms = [
    ['kept', (quota.files ?? Infinity) - 1],
    ['keptBytes', (quota.bytes ?? Infinity) - size],
  ] as const;
  const limited = rooms.filter(([, room]) => room < Infinity);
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

export const quotaOf = ({ quota }: { quota?: Quota }): Quota | undefined =>
  (quota?.bytes ?? quota?.files) === undefined ? undefined : quota;
