import { expect, test } from '@jest/globals';
import pMap from 'p-map';
import { applyBatch } from '../../lib/features/changes/batch.js';
import { editFile } from '../../lib/features/changes/edit.js';
import { catchUp } from '../../lib/features/changes/follow-up.js';
import { purgeFile, trashFile } from '../../lib/features/changes/removal.js';
import { getExport, startExport } from '../../lib/features/exports/lifecycle.js';
import { runExport } from '../../lib/features/exports/run.js';
import { check } from '../../lib/features/upkeep/check.js';
import { multipartOf } from '../../lib/features/upload-modes/multipart.js';
import { uploadInline } from '../../lib/features/uploads/inline.js';
import { startUploads } from '../../lib/features/uploads/start.js';
import { validate } from '../../lib/features/uploads/validate.js';
import { findExport } from '../../lib/platform/catalog/exports.js';
import { readFacets } from '../../lib/platform/catalog/facets.js';
import { findRecord, tagEntries, toItem } from '../../lib/platform/catalog/files.js';
import { addToShard } from '../../lib/platform/catalog/tally.js';
import { erase, list, put, remove } from '../../lib/platform/storage/bucket.js';
import { originalKey, publicKey } from '../../lib/platform/storage/keys.js';
import { listParts } from '../../lib/platform/storage/multipart.js';
import { newId } from '../../lib/rules/file/ids.js';
import { useWorld } from './use-world.js';

const world = useWorld();
const [BYTES, HOUR] = [Buffer.from('text'), 3_600_000];
const recordOf = ({ space, id }) => findRecord(world.services.table, space, id);
const keys = async () => (await list(world.services.storage.files)).objects.map(({ key }) => key);
const findings = async (repair = false) => (await check(world.services, { repair })).findings;

test('a storage fault leaves a file pending, however often, and the retry makes it ready', async () => {
  const target = await world.arrive(world.caller(), BYTES);
  for (const at of [2, 3, 2, 3]) {
    expect(
      (await world.withFault('before', at, () => validate(world.as.validate, target))).acknowledged,
    ).toBe(false);
    expect((await recordOf(target)).view).toBe('pending');
  }
  await validate(world.as.validate, target);
  expect((await recordOf(target)).view).toBe('ready');
});

test('events that come at once, twice, or after a purge count a file once and revive nothing', async () => {
  const target = await world.arrive(world.caller(), BYTES, { visibility: 'public' });
  await Promise.all(Array.from({ length: 6 }, () => validate(world.as.validate, target)));
  expect([
    (await readFacets(world.services.table, target.space)).files,
    (await keys()).length,
  ]).toEqual([1, 2]);
  await purgeFile(world.as.files, target);
  await validate(world.as.validate, target);
  expect([await recordOf(target), await keys(), await findings()]).toEqual([undefined, [], []]);
});

test('a late follow-up of making a file public does not undo making it private', async () => {
  const target = await world.store(world.caller(), BYTES);
  const setTo = (visibility) => editFile(world.as.files, target, () => ({ visibility }));
  const { after: stale } = await setTo('public');
  await setTo('private');
  await catchUp(world.as.files, stale);
  expect(await keys()).toEqual([expect.stringMatching(/^private/)]);
});

test('an abandoned upload expires, and its record goes a week later', async () => {
  const [file] = await startUploads(world.as.uploads, world.caller(), {
    files: [{ name: 'a', size: 1 }],
  });
  await world.sweep(world.skip(23 * HOUR));
  expect((await recordOf(file)).view).toBe('pending');
  await world.sweep(world.skip(3 * HOUR));
  expect((await recordOf(file)).error.code).toBe('upload_expired');
  await world.sweep(world.skip(7 * 24 * HOUR + 1000));
  expect(await recordOf(file)).toBeUndefined();
});

test('the sweeper drops the parts of an abandoned upload, and empties the trash of a public file', async () => {
  const caller = world.caller();
  const [parted] = await startUploads(world.as.uploads, caller, {
    files: [{ name: 'a', size: 2e8 }],
  });
  const target = await world.store(caller, BYTES, { visibility: 'public' });
  await trashFile(world.as.files, target);
  await world.sweep(world.skip(31 * 24 * HOUR));
  expect(await listParts(multipartOf(world.services, parted))).toBeUndefined();
  expect([await recordOf(target), await keys()]).toEqual([undefined, []]);
});

test('the sweeper removes old orphans, and neither young ones, foreign keys nor what a record points to', async () => {
  const file = await recordOf(await world.store(world.caller(), BYTES));
  const orphans = [originalKey(file, 'loser'), originalKey(file, 'loser.800')];
  for (const key of [...orphans, 'backups/mine'])
    await put(world.services.storage.files, key, BYTES);
  await world.sweep();
  expect(await keys()).toHaveLength(4);
  await world.settle();
  expect(await keys()).toEqual(['backups/mine', originalKey(file, file.objectName)]);
});

test('an export that keeps dying, or runs out of time, ends failed without a file', async () => {
  const { services } = world;
  const caller = world.caller();
  await world.store(caller, BYTES);
  const job = await startExport(world.as.files, caller, { format: 'csv' });
  for (let run = 0; run < 3; run++) {
    await world.withFault('death', 2, () => runExport(world.as.export, job, Infinity));
    await world.sweep(world.skip(61_000));
  }
  expect(await findExport(services.table, job.space, job.id)).toMatchObject({
    status: 'failed',
    error: { code: 'unavailable' },
  });

  const late = await startExport(world.as.files, caller, { format: 'csv' });
  const slow = {
    ...services.table,
    query: (...args) =>
      new Promise((resume) => setTimeout(resume, 2000)).then(() => services.table.query(...args)),
  };
  await runExport({ ...world.as.export, table: slow }, late, Date.now());
  expect((await getExport(world.as.files, late, late.id)).error.detail).toContain('15 minutes');
  expect((await keys()).filter((key) => key.startsWith('exports/'))).toEqual([]);
  world.skip(24 * HOUR);
  await expect(getExport(world.as.files, late, late.id)).rejects.toThrow('expire after a day');
});

test('a ZIP of more than 10 GiB fails by name', async () => {
  const { services } = world;
  const caller = world.caller();
  await services.table.write({
    put: toItem({ ...(await recordOf(await world.store(caller, BYTES))), size: 11 * 2 ** 30 }),
  });
  const job = await startExport(world.as.files, caller, { format: 'zip' });
  await runExport(world.as.export, job, Infinity);
  expect((await getExport(world.as.files, job, job.id)).error.detail).toContain('10 GiB');
});

test('check finds each kind of damage, and repairs all but lost bytes', async () => {
  const { table, storage } = world.services;
  const caller = world.caller();
  const [file, open, lost] = await Promise.all(
    [{}, { visibility: 'public' }, {}].map(async (given) =>
      recordOf(await world.store(caller, BYTES, given)),
    ),
  );
  const [{ pk, sk }] = tagEntries(file);
  await table.write({ delete: { pk, sk } });
  await table.write({ put: { pk, sk: newId(0) } });
  await table.write({ put: { ...toItem(file), kn: 'wrong' } });
  await table.write(addToShard(file.space, 3, new Map([['ready', 5]])));
  await put(storage.files, publicKey(file, file.objectName), BYTES);
  await remove(storage.files, publicKey(open, open.objectName));
  await erase(storage.files, originalKey(lost, lost.objectName));

  expect((await findings()).map(({ kind }) => kind).sort()).toEqual([
    'count',
    'exposure',
    'exposure',
    'index',
    'index',
    'index',
    'object',
  ]);
  expect((await findings(true)).filter(({ repaired }) => !repaired)).toMatchObject([
    { kind: 'object' },
  ]);
  expect(await findings()).toMatchObject([
    { kind: 'object', detail: expect.stringContaining(lost.id) },
  ]);
});

test('check and the sweeper read a bucket of several pages to its end', async () => {
  const { storage } = world.services;
  const owner = await recordOf(await world.store(world.caller(), BYTES));
  await erase(storage.files, originalKey(owner, owner.objectName));
  await world.services.table.write({ put: toItem({ ...owner, objectName: 'z' }) });
  await put(storage.files, originalKey(owner, 'z'), BYTES);
  // On disk, `a.1` sorts before `a`. The odd one in front puts such a pair across the end of a page.
  const leaves = ['0', ...Array.from({ length: 510 }, (_, n) => [`a${n}`, `a${n}.1`]).flat()];
  const strays = leaves.map((leaf) => originalKey(owner, leaf));
  await pMap(strays, (key) => put(storage.files, key, BYTES), { concurrency: 16 });
  world.skip(72 * HOUR);
  expect((await findings()).map(({ detail }) => detail.split(' ')[4])).toEqual(strays.sort());

  await world.sweep();
  expect(await keys()).toEqual([...strays.slice(1000), originalKey(owner, 'z')]);
  world.skip(HOUR);
  await world.sweep();
  expect(await keys()).toEqual([originalKey(owner, 'z')]);
});

test('events that the sweeper sends have the metadata of their time, also where that is large', async () => {
  const [first, second] = ['a', 'b'].map((letter) => ({ note: letter.repeat(1000) }));
  const target = await world.store(world.caller(), Buffer.from('text'), { meta: first });
  const mute = {
    ...world.as.files,
    notices: { send: () => Promise.reject(new Error('The queue is down.')) },
  };
  for (const patch of [{ name: 'one' }, { meta: second }, { name: 'two' }])
    await editFile(mute, target, () => patch);
  await purgeFile(mute, target);
  world.queued.notices.length = 0;
  await world.settle();
  expect(world.queued.notices.map(({ event }) => event.data.meta)).toEqual([
    first,
    second,
    second,
    second,
  ]);
});

test("a change that keeps losing to others gives up well before its function's timeout", async () => {
  const target = await world.store(world.caller(), BYTES);
  const { files } = world.as;
  let lost = 0;
  async function transact(writes) {
    world.skip(4000);
    const meta = { lost: ++lost };
    await editFile(files, target, () => ({ meta }));
    return files.table.transact(writes);
  }
  await expect(
    editFile({ ...files, table: { ...files.table, transact } }, target, () => ({ name: 'late' })),
  ).rejects.toMatchObject({ code: 'too_many_requests' });
  expect(lost * 4).toBeLessThan(20);
});

test('an inline upload whose storing took all of its 20 seconds looks for its verdict just once', async () => {
  const { uploads } = world.as;
  let looks = 0;
  const table = {
    ...uploads.table,
    write: (write) => (world.skip(21_000), uploads.table.write(write)),
    getMany: (keys) => (
      (looks += keys.some(({ sk }) => sk.length === 26)),
      uploads.table.getMany(keys)
    ),
  };
  const files = [{ declared: { name: 'a.txt' }, bytes: BYTES }];
  const [file] = await uploadInline({ ...uploads, table }, world.caller(), { files });
  expect([file.view, looks]).toEqual(['pending', 1]);
});

test('a batch on slow storage answers in time, and names the files that it did not reach', async () => {
  const caller = world.caller();
  const ids = await pMap(Array(10).fill(), async () => (await world.store(caller, BYTES)).id);
  const { files } = world.as;
  const transact = (writes) => (world.skip(21_000), files.table.transact(writes));
  const slow = { ...files, table: { ...files.table, transact } };
  const results = await applyBatch(slow, caller, { action: 'move', folder: 'moved', ids });
  const records = await pMap(ids, (id) => recordOf({ ...caller, id }));
  expect(results.map(({ error }, at) => [error?.code, records[at].folder])).toEqual([
    ...Array(8).fill([undefined, 'moved']),
    ...Array(2).fill(['unavailable', 'f']),
  ]);
});
