import { describe, expect, test } from '@jest/globals';
import { change } from '../../lib/features/changes/change.js';
import { editFile } from '../../lib/features/changes/edit.js';
import { purgeFile } from '../../lib/features/changes/removal.js';
import { getExport, startExport } from '../../lib/features/exports/lifecycle.js';
import { runExport } from '../../lib/features/exports/run.js';
import { stepOnFiles } from '../../lib/features/jobs/files.js';
import { startBatchJob } from '../../lib/features/jobs/start.js';
import { updateSpace } from '../../lib/features/spaces/spaces.js';
import { startUploads } from '../../lib/features/uploads/start.js';
import { validate } from '../../lib/features/uploads/validate.js';
import { updateExport } from '../../lib/platform/catalog/exports.js';
import { findRecord, schedule } from '../../lib/platform/catalog/files.js';
import { useWorld } from './use-world.js';

// Something else happens between two steps of a piece of work.

const world = useWorld();
const BYTES = Buffer.from('text');
const recordOf = ({ space, id }) => findRecord(world.services.table, space, id);

test('a job by text judges each file by the words that it has at its turn', async () => {
  const caller = world.caller();
  const store = (name, text) => world.store(caller, Buffer.from(text), { name });
  const files = {
    untouched: await store('draft 1.txt', 'words'),
    renamed: await store('draft 2.txt', 'words'),
    renamedButStillSaysSo: await store('draft 3.txt', 'a draft'),
    replaced: await store('4.txt', 'a draft'),
  };
  const job = await startBatchJob(world.as.files, caller, { action: 'purge', text: 'draft' });
  const chosen = await stepOnFiles(world.as.jobs, job, job.work);

  for (const file of [files.renamed, files.renamedButStillSaysSo])
    await editFile(world.as.files, file, () => ({ name: 'final.txt' }));
  await world.store(caller, BYTES, { name: '4.txt', replaces: files.replaced.id });
  await stepOnFiles(world.as.jobs, { ...job, ...chosen }, job.work);

  const left = [];
  for (const [name, file] of Object.entries(files)) if (await recordOf(file)) left.push(name);
  expect(left).toEqual(['renamed', 'replaced']);
});

test('an edit that read its file before the last follow-up ended does not have that event sent again', async () => {
  const target = await world.store(world.caller(), BYTES);
  const { table } = world.as.files;
  // Back to the moment at which `ready` was stored and its event sent, but that was not yet noted.
  await schedule(table, await recordOf(target), 1, Date.now());
  let isNoted = false;
  async function transact(writes) {
    if (!isNoted) isNoted = await schedule(table, await recordOf(target), 2, undefined);
    return table.transact(writes);
  }
  await editFile({ ...world.as.files, table: { ...table, transact } }, target, () => ({
    name: 'b',
  }));
  await world.settle();
  expect(world.queued.notices.map(({ event }) => event.type)).toEqual([
    'file.ready',
    'file.updated',
  ]);
});

test('an upload is not rejected because files of its name have outgrown the read budget', async () => {
  const caller = world.caller();
  const narrow = { ...caller, allow: { read: ['meta.mine = true'] } };
  const upload = await world.arrive(narrow, BYTES, { onConflict: 'refuse', meta: { mine: true } });
  await Promise.all(Array.from({ length: 30 }, () => world.store(caller, BYTES)));
  const settings = { ...world.services.settings, readBudget: 0.1 };
  await validate({ ...world.as.validate, settings }, upload);
  expect((await recordOf(upload)).view).toBe('ready');
});

test('an accepted replacement sends its events, although the function that accepted it could not', async () => {
  const caller = { ...world.caller(), scopes: ['read', 'write', 'admin'] };
  const accept = (services, upload) =>
    change(services, upload, { type: 'accept', reviewer: caller.sub });
  const first = await world.store(caller, BYTES, { policy: 'reviewed' });
  await accept(world.as.uploads, first);
  await validate(world.as.validate, first);

  const second = await world.store(caller, BYTES, { replaces: first.id });
  const notices = { send: () => Promise.reject(new Error('The queue is down.')) };
  await accept({ ...world.as.uploads, notices }, second);
  await world.settle();
  const sent = world.queued.notices.filter(({ event }) => event?.data.id === second.id);
  expect(sent.map(({ event }) => event.type)).toEqual(['file.review', 'file.accepted']);
});

describe("someone's export", () => {
  async function exportBy(caller, request) {
    const { id, space } = await startExport(world.as.files, caller, { format: 'csv', ...request });
    await runExport(world.as.export, { id, space }, Infinity);
    return async () => (await getExport(world.as.files, caller, id)).status;
  }

  test("outlasts a guest's file that expires, while the guest's own does not", async () => {
    const ada = world.caller();
    const guest = { ...ada, sub: 'guest', scopes: ['upload'] };
    const file = await world.store(guest, BYTES, { expiresIn: 60 });
    const [adas, guests] = [await exportBy(ada), await exportBy({ ...ada, sub: 'guest' })];
    await world.settle();
    expect([await recordOf(file), await adas(), await guests()]).toEqual([
      undefined,
      'ready',
      'failed',
    ]);
  });

  test('outlasts an upload that a guest abandons', async () => {
    const ada = world.caller();
    const guest = { ...ada, sub: 'guest', scopes: ['upload'] };
    const [file] = await startUploads(world.as.uploads, guest, { files: [{ name: 'a', size: 1 }] });
    const status = await exportBy(ada, { view: 'pending' });
    await change(
      world.as.uploads,
      { space: ada.space, id: file.id, actor: guest },
      { type: 'abandon' },
    );
    expect(await status()).toBe('ready');
  });

  test("ends when another subject's file is purged on purpose", async () => {
    const ada = world.caller();
    const file = await world.store({ ...ada, sub: 'bo' }, BYTES);
    const status = await exportBy(ada);
    await purgeFile(world.as.files, file);
    expect(await status()).toBe('failed');
  });

  test("counts towards an allowance that follows the space's own quota", async () => {
    const ada = world.caller();
    const first = await startExport(world.as.files, ada, { format: 'csv' });
    await updateExport(world.services.table, first, { status: 'ready', size: 200 * 2 ** 20 });
    await updateSpace(world.as.files, ada.spaceName, { quota: { bytes: 1000 } });
    await expect(startExport(world.as.files, ada, { format: 'csv' })).rejects.toMatchObject({
      code: 'limit_exceeded',
    });
  });
});
