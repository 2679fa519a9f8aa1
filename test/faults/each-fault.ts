import { BatchWriteItemCommand } from '@aws-sdk/client-dynamodb';
import { marshall } from '@aws-sdk/util-dynamodb';
import { expect } from '@jest/globals';
import { purgeFile } from '../../lib/features/changes/removal.js';
import { check } from '../../lib/features/upkeep/check.js';
import { someRecords } from '../../lib/platform/catalog/files.js';
import { list } from '../../lib/platform/storage/bucket.js';

export const keysIn = async (world, bucket) =>
  (await list(world.services.storage[bucket])).objects.map(({ key }) => key);

/** Within a day, purged files leave no object. Their records then go too, or each sweep and check would take longer than the last. */
async function clearAway(world) {
  world.skip(25 * 3_600_000);
  await world.settle();
  expect([...(await keysIn(world, 'files')), ...(await keysIn(world, 'incoming'))]).toEqual([]);
  const requests = [];
  for await (const { pk, sk } of world.services.table.scan())
    requests.push({ DeleteRequest: { Key: marshall({ pk, sk }) } });
  while (requests.length > 0) {
    const RequestItems = { [world.tableName]: requests.splice(0, 25) };
    await world.clients.dynamodb.send(new BatchWriteItemCommand({ RequestItems }));
  }
}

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
      if (at % 6 === 0 || !more) await clearAway(world);
      world.queued.notices.length = 0;
    }
    expect(at).toBeGreaterThan(2);
  }
}
