import { expect } from '@jest/globals';
import { purgeFile } from '../../lib/features/changes/removal.js';
import { check } from '../../lib/features/upkeep/check.js';
import { someRecords } from '../../lib/platform/catalog/files.js';
import { list } from '../../lib/platform/storage/bucket.js';

export const keysIn = async (world, bucket) =>
  (await list(world.services.storage[bucket])).objects.map(({ key }) => key);

/** Fails each of the calls that `attempt` makes, in each of three ways. */
export async function forEveryFault(world, attempt) {
  for (const mode of ['before', 'after', 'death']) {
    let at = 0;
    for (let more = true; more;) {
      const label = `call ${++at}, ${mode}`;
      const inject = async (work) => {
        const { acknowledged, calls } = await world.withFault(mode, at, work);
        more = calls.length >= at;
        return acknowledged;
      };
      const target = await attempt(world.caller(), inject).catch((error) =>
        Promise.reject(new Error(`With a fault at ${label}: ${error.stack}`)),
      );
      expect([label, (await check(world.services, { repair: false })).findings]).toEqual([
        label,
        [],
      ]);
      for (const { id, view } of await someRecords(world.services.table, target.space, 999))
        if (view !== 'purged') await purgeFile(world.as.files, { ...target, id });
      world.queued.notices.length = 0;
    }
    expect(at).toBeGreaterThan(2);
  }
  world.skip(25 * 3_600_000);
  await world.settle();
  expect([...(await keysIn(world, 'files')), ...(await keysIn(world, 'incoming'))]).toEqual([]);
}
