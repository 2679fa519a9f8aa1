import { log } from '../../platform/aws/log.js';
import { someRecords } from '../../platform/catalog/files.js';
import { readMarks } from '../../platform/catalog/journal.js';
import { readManifest } from '../../platform/catalog/manifest.js';
import { dropEmptyCounts } from '../../platform/catalog/shards.js';
import { Damaged } from '../../platform/search/objects.js';
import type { IndexOrder } from '../services/messages.js';
import type { Needs } from '../services/services.js';
import { gather } from './gather.js';
import { giveUpLease, takeLease, type Held, type Task } from './leases.js';
import { orderGathering } from './request.js';
import { rewrite } from './rewrite.js';
import { SIZES, toMerge, type Sizes } from './sizes.js';
import { discardIndex, orderMerge } from './upkeep.js';

type Indexing = Needs<'storage' | 'indexing'>;

/** Undefined where another worker is at that task. It looks for more work when it is done. */
async function underLease<T>(
  services: Indexing,
  space: string,
  task: Task,
  work: (held: Held) => Promise<T>,
): Promise<T | undefined> {
  const held = await takeLease(services, space, task);
  if (!held) return undefined;
  try {
    return await work(held);
  } catch (error) {
    await giveUpLease(services, held).catch(() => undefined);
    throw error;
  }
}

async function gatherIfNeeded(services: Indexing, space: string, sizes: Sizes): Promise<void> {
  const { table, indexing } = services;
  const hasMarks = async (): Promise<boolean> => (await readMarks(table, space, 1)).length > 0;
  if (!(await hasMarks())) {
    const { builtTo, written } = await readManifest(table, space);
    // A space that has been erased must not get a manifest again.
    if (builtTo === undefined || (!written && (await someRecords(table, space, 1)).length === 0))
      return;
  }
  const isBehind = await underLease(services, space, 'gather', (held) =>
    gather(services, held, sizes),
  );
  if (isBehind) await indexing.send({ space }, space);
  else if (isBehind === false && (await hasMarks())) await orderGathering(services, space);
}

async function mergeIfNeeded(services: Indexing, space: string, sizes: Sizes): Promise<void> {
  const { table, now } = services;
  if (toMerge(await readManifest(table, space), now(), sizes).length === 0) return;
  await underLease(services, space, 'merge', async (held) => {
    const sources = toMerge(held.manifest, now(), sizes);
    const isDone = await rewrite(services, held, {
      sources,
      changes: new Map(),
      builtTo: ({ builtTo }) => builtTo,
    });
    if (!isDone) await giveUpLease(services, held);
  });
}

async function startAfresh(services: Indexing, space: string, damaged: string): Promise<void> {
  if (await discardIndex(services, space, damaged))
    log.error('an index is damaged, and is being built again', { space, object: damaged });
  await services.indexing.send({ space }, space);
}

const TIDYING_ATTEMPTS = 3;

/** This worker comes once after each burst of changes, so the counts are tidied here and not by every purge. */
async function tidyCounts({ table }: Indexing, space: string): Promise<void> {
  for (let attempt = 1; attempt <= TIDYING_ATTEMPTS; attempt++)
    if (await dropEmptyCounts(table, space)) return;
}

/** Does one piece of work on a space's index, and orders the next. Each is an order of its own, so that spaces take turns. */
export async function workOnIndex(
  services: Indexing,
  { space, merge, damaged }: IndexOrder,
  sizes: Sizes = SIZES,
): Promise<void> {
  if (damaged) return startAfresh(services, space, damaged);
  try {
    await (merge ? mergeIfNeeded : gatherIfNeeded)(services, space, sizes);
  } catch (error) {
    if (!(error instanceof Damaged)) throw error;
    return startAfresh(services, space, error.object);
  }
  await orderMerge(services, space, await readManifest(services.table, space), sizes);
  if (!merge) await tidyCounts(services, space);
}
