import { UpdateItemCommand } from '@aws-sdk/client-dynamodb';
import { expect, test } from '@jest/globals';
import { reexamine } from '../../lib/features/backfill/reexamine.js';
import { editFile } from '../../lib/features/changes/edit.js';
import { purgeFile } from '../../lib/features/changes/removal.js';
import { check } from '../../lib/features/upkeep/check.js';
import { findRecord } from '../../lib/platform/catalog/files.js';
import { erase, list } from '../../lib/platform/storage/bucket.js';
import { derivedKey, privatePrefix } from '../../lib/platform/storage/keys.js';
import { fixture } from '../support/images.js';
import { useWorld } from './use-world.js';

const world = useWorld();
const recordOf = ({ space, id }) => findRecord(world.services.table, space, id);
const objectsOf = async (target) =>
  (await list(world.services.storage.files, undefined, privatePrefix(target))).objects;

/** A PDF as a release without that kind stored it. */
async function storedPlain() {
  const target = await world.store(world.caller(), fixture('japanese.pdf'));
  await erase(
    world.services.storage.files,
    derivedKey(target, (await recordOf(target)).objectName, ''),
  );
  await world.clients.dynamodb.send(
    new UpdateItemCommand({
      TableName: world.tableName,
      Key: { pk: { S: target.space }, sk: { S: target.id } },
      UpdateExpression: 'REMOVE #document, preview, extracted, examinedAt',
      ExpressionAttributeNames: { '#document': 'document' },
    }),
  );
  world.queued.notices.length = 0;
  return target;
}

/** The services of `validate`, in which `meanwhile` happens just after the file has been read. */
function interrupted(meanwhile) {
  const services = world.as.validate;
  const examine = (...given) => services.inspector.examine(...given).finally(meanwhile);
  return { ...services, inspector: { ...services.inspector, examine } };
}

test.each(['before', 'after', 'death'])(
  'a fault (%s) at any call is put right by the next try',
  async (mode) => {
    for (let [at, more] = [1, true]; more; at++) {
      const target = await storedPlain();
      const { calls } = await world.withFault(mode, at, () => reexamine(world.as.validate, target));
      more = calls.length >= at;
      await reexamine(world.as.validate, target);
      expect(await recordOf(target)).toMatchObject({ version: 2, document: { pages: 1 } });
      expect([
        world.queued.notices.filter(({ kind }) => kind !== 'indexing'),
        (await check(world.services, { repair: false })).findings,
      ]).toEqual([[], []]);
      await purgeFile(world.as.files, target);
    }
  },
);

test('a file that is purged meanwhile leaves no text, even if the function then dies', async () => {
  for (const dies of [false, true]) {
    const target = await storedPlain();
    let isPurged = false;
    const services = interrupted(
      async () => void (await purgeFile(world.as.files, target), (isPurged = true)),
    );
    const get = (key) =>
      dies && isPurged ? Promise.reject(new Error('died')) : services.table.get(key);
    await reexamine({ ...services, table: { ...services.table, get } }, target).catch(() => {});
    expect((await objectsOf(target)).length).toBe(dies ? 2 : 0);
    await world.settle();
    expect(await objectsOf(target)).toEqual([]);
  }
});

test('neither an edit nor the facts are lost, whichever comes inside the other', async () => {
  const rename = (services, target) => editFile(services, target, () => ({ name: 'b.pdf' }));
  const first = await storedPlain();
  await reexamine(
    interrupted(() => rename(world.as.files, first)),
    first,
  );

  const second = await storedPlain();
  const { table } = world.as.files;
  const transact = async (writes) => (
    await reexamine(world.as.validate, second),
    table.transact(writes)
  );
  await rename({ ...world.as.files, table: { ...table, transact } }, second);

  for (const target of [first, second])
    expect(await recordOf(target)).toMatchObject({
      name: 'b.pdf',
      version: 3,
      document: { pages: 1 },
    });
});
