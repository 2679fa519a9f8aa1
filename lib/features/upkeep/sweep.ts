import pMap from 'p-map';
import { HOUR, MINUTE } from '../../contract/limits.js';
import { log, metrics } from '../../platform/aws/log.js';
import { dueItems, readBookmark, writeBookmark, type DueItem } from '../../platform/catalog/due.js';
import { list, remove, type ObjectFacts } from '../../platform/storage/bucket.js';
import { parseKey } from '../../platform/storage/keys.js';
import type { Storage } from '../../platform/storage/storage.js';
import { tendExport } from '../exports/upkeep.js';
import { buildIfAbsent, tendIndex } from '../indexing/upkeep.js';
import { tendJob } from '../jobs/upkeep.js';
import { endLease } from '../renditions/lease.js';
import { tendFile, type Sweeping } from './files.js';
import { straysAmong } from './orphans.js';

/** No function runs this long, so none can still be about to store the record of an object this old. */
export const ORPHAN_AGE = HOUR;
const PAGE_EVERY = MINUTE / 2;
const REST_BETWEEN_PASSES = HOUR;

const spacesAmong = (objects: ObjectFacts[]): Set<string> =>
  new Set(
    objects
      .map(({ key }) => parseKey(key))
      .flatMap((place) => (place?.area === 'private' ? place.space : [])),
  );

/** Looks at the next page of a bucket. Pass after pass, that covers a bucket of any size at a fixed cost. */
async function sweepBucket(services: Sweeping, bucket: keyof Storage): Promise<number> {
  const { table, storage, now } = services;
  const { after, at } = await readBookmark(table, bucket);
  if (now() - at < (after ? PAGE_EVERY : REST_BETWEEN_PASSES)) return 0;
  const { objects, more } = await list(storage[bucket], after);
  const { orphans, unrecorded } = await straysAmong(table, bucket, objects, now() - ORPHAN_AGE);
  if (unrecorded.length > 0) {
    log.warn('checked bytes have no record, and were kept; see `stowage check`', {
      keys: unrecorded.slice(0, 10),
      ...metrics({ Unrecorded: unrecorded.length }),
    });
  }
  // Not erased: if the table was restored to an earlier time, these bytes can still be got back.
  await pMap(orphans, (key) => remove(storage[bucket], key), { concurrency: 16 });
  await pMap(spacesAmong(objects), (space) => buildIfAbsent(services, space), { concurrency: 16 });
  await writeBookmark(table, bucket, more ? objects.at(-1)?.key : undefined, now());
  return orphans.length;
}

function tend(services: Sweeping, { chore, space, id }: DueItem): Promise<unknown> {
  if (chore === 'export') return tendExport(services, { space, id });
  if (chore === 'index') return tendIndex(services, space);
  if (chore === 'job') return tendJob(services, space, id);
  return chore === 'lease' ? endLease(services, space, id) : tendFile(services, space, id);
}

/** Finishes or removes whatever was left half done. What fails, or is not reached in time, stays due. */
export async function sweep(services: Sweeping, deadline: number): Promise<void> {
  function failed(error: unknown): number {
    log.error('the sweeper failed on an item', { error });
    return 0;
  }
  async function* inTime(): AsyncGenerator<DueItem> {
    for await (const item of dueItems(services.table, services.now())) {
      if (Date.now() > deadline) return;
      yield item;
    }
  }
  const tended = await pMap(inTime(), (item) => tend(services, item).then(() => 1, failed), {
    concurrency: 16,
  });
  const removed = await Promise.all(
    (['incoming', 'files'] as const).map((bucket) => sweepBucket(services, bucket).catch(failed)),
  );
  const Swept = [...tended, ...removed].reduce((sum, n) => sum + n, 0);
  if (Swept > 0) log.info('swept', metrics({ Swept }));
}
