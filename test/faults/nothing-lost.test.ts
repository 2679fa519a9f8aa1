import { expect, test } from '@jest/globals';
import { purgeFile, trashFile } from '../../lib/features/changes/removal.js';
import { getExport, startExport } from '../../lib/features/exports/lifecycle.js';
import { runExport } from '../../lib/features/exports/run.js';
import { check } from '../../lib/features/upkeep/check.js';
import { startUploads } from '../../lib/features/uploads/start.js';
import { validate } from '../../lib/features/uploads/validate.js';
import { updateExport } from '../../lib/platform/catalog/exports.js';
import { findRecord, toItem } from '../../lib/platform/catalog/files.js';
import { list, put } from '../../lib/platform/storage/bucket.js';
import { incomingKey } from '../../lib/platform/storage/keys.js';
import { newId } from '../../lib/rules/file/ids.js';
import { useWorld } from './use-world.js';

const world = useWorld();
const [BYTES, HOUR] = [Buffer.from('text'), 3_600_000];
const recordOf = ({ space, id }) => findRecord(world.services.table, space, id);
const keys = async () => (await list(world.services.storage.files)).objects.map(({ key }) => key);
const logged = () => process.stdout.write.mock.calls.join('\n');

async function emptyTable(keep = () => false) {
  const { table } = world.services;
  for await (const { pk, sk } of table.scan())
    if (!keep(pk)) await table.write({ delete: { pk, sk } });
}

test('beside an empty table the sweeper keeps every checked byte, and raises the alarm', async () => {
  const caller = world.caller();
  for (const visibility of ['private', 'public']) await world.store(caller, BYTES, { visibility });
  const before = await keys();
  await emptyTable();
  await world.settle();
  expect([before.length, await keys()]).toEqual([3, before]);
  expect(logged()).toContain('"Unrecorded":3');
});

test('a record that was restored to pending never takes its checked bytes with it', async () => {
  const target = await world.arrive(world.caller(), BYTES);
  const pending = await recordOf(target);
  await validate(world.as.validate, target);
  await emptyTable();
  await world.services.table.write({ put: toItem(pending) });
  for (const hours of [2, 30, 8 * 24, 48]) await world.sweep(world.skip(hours * HOUR));
  expect(await keys()).toHaveLength(1);
  expect(logged()).toContain('"Unrecorded":1');
});

test.each([
  [2, undefined, 0],
  [4, false, 4],
  [4, true, 0],
])(
  'check --repair on %i files without a record, with the answer %s, leaves %i',
  async (lost, answer, left) => {
    const [kept, forgotten] = [world.caller(), world.caller()];
    for (let n = 0; n < 3; n++) await world.store(kept, BYTES);
    for (let n = 0; n < lost; n++) await world.store(forgotten, BYTES);
    await emptyTable((pk) => pk.startsWith(kept.space));
    world.skip(2 * HOUR);
    const asked = [];
    const { findings } = await check(world.services, {
      repair: true,
      mayRemove: async (files) => asked.push(files) && answer,
    });
    expect([asked, findings.filter(({ repaired }) => !repaired).length]).toEqual([
      answer === undefined ? [] : [lost],
      left,
    ]);
    expect(await keys()).toHaveLength(3 + left);
  },
);

test('a validation that always fails is queued five times, ends in an alarm, and can be redriven', async () => {
  const target = await world.arrive(world.caller(), BYTES);
  for (let day = 0; day < 9; day++) await world.sweep(world.skip(24 * HOUR));
  expect([world.queued.arrivals.length, (await recordOf(target)).view]).toEqual([5, 'pending']);
  expect(logged()).toContain('"Stuck":1');
  await validate(world.as.validate, target);
  expect((await recordOf(target)).view).toBe('ready');
});

test('a large upload whose object is of another size is refused, not tried for ever', async () => {
  const [file] = await startUploads(world.as.uploads, world.caller(), {
    files: [{ name: 'a', size: 2e7 }],
  });
  await put(world.services.storage.incoming, incomingKey(file), Buffer.alloc(0));
  await validate(world.as.validate, { ...file, arrivedAt: 0 });
  expect((await recordOf(file)).error.code).toBe('size_mismatch');
});

test('a purge ends an export that is running, and leaves none of its bytes', async () => {
  const caller = world.caller();
  const target = await world.store(caller, BYTES);
  const job = await startExport(world.as.files, caller, { format: 'csv' });
  const { table } = world.as.export;
  async function query(...args) {
    const read = await table.query(...args);
    if (await recordOf(target)) await purgeFile(world.as.files, target);
    return read;
  }
  await runExport({ ...world.as.export, table: { ...table, query } }, job, Infinity);
  expect([(await getExport(world.as.files, job, job.id)).error?.code, await keys()]).toEqual([
    'file_purged',
    [],
  ]);
});

test('a purge that dies at any call still ends the exports that hold the file', async () => {
  for (let at = 1, more = true; more; at++) {
    const caller = world.caller();
    const target = await world.store(caller, BYTES);
    await runExport(
      world.as.export,
      await startExport(world.as.files, caller, { format: 'zip' }),
      Infinity,
    );
    more =
      (await world.withFault('death', at, () => purgeFile(world.as.files, target))).calls.length >=
      at;
    await world.sweep(world.skip(61_000));
    const left = (await keys()).filter((key) => key.includes(caller.space));
    expect([at, left.length]).toEqual([at, (await recordOf(target)) ? 2 : 0]);
  }
});

test('of 40 exports that start at once ten run, and finished ones count by their size', async () => {
  const caller = world.caller();
  await world.store(caller, BYTES);
  const start = (services = world.as.files) => startExport(services, caller, { format: 'zip' });
  const results = await Promise.allSettled(Array.from({ length: 40 }, () => start()));
  expect(results.filter(({ value }) => value)).toHaveLength(10);
  expect(new Set(results.flatMap(({ reason }) => reason?.code ?? []))).toEqual(
    new Set(['too_many_requests']),
  );

  for (const order of world.queued.exports.splice(0))
    await runExport(world.as.export, order, Infinity);
  await updateExport(world.services.table, await start(), { status: 'ready', size: 200 * 2 ** 20 });
  const underQuota = {
    ...world.as.files,
    settings: { ...world.services.settings, quota: { bytes: 2 ** 20 } },
  };
  await expect(start(underQuota)).rejects.toThrow('105 MiB in all');
  expect((await start()).status).toBe('pending');
});

test("a purge does not read the space's long lists of ids, and ends the exports that have them", async () => {
  const caller = world.caller();
  const target = await world.store(caller, BYTES);
  const ids = [target.id, ...Array.from({ length: 200 }, () => newId(0))];
  const job = await startExport(world.as.files, caller, { format: 'csv', ids });
  await runExport(world.as.export, job, Infinity);

  const { table } = world.as.files;
  const read = [];
  const noting = (call) => async (asked) => {
    // DynamoDB charges for what a filter drops too.
    read.push(await call({ ...asked, filter: undefined, names: undefined }).catch(() => ''));
    return call(asked);
  };
  const watched = { ...table, query: noting(table.query), get: noting(table.get) };
  await purgeFile({ ...world.as.files, table: watched }, target);
  expect(JSON.stringify(read)).not.toContain('\\"ids\\"');
  expect((await getExport(world.as.files, job, job.id)).error.code).toBe('file_purged');
});

test('a withdrawal whose invalidation was lost sends it when it is repeated', async () => {
  const target = await world.store(world.caller(), BYTES, { visibility: 'public' });
  const sent = [];
  const trash = (send) => trashFile({ ...world.as.files, notices: { send } }, target);
  await expect(trash(() => Promise.reject(new Error('503')))).rejects.toThrow('503');
  await trash(async ({ kind }) => sent.push(kind));
  expect(sent).toEqual(['invalidation']);
});
