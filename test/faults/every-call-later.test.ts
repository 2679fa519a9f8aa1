import { expect, test } from '@jest/globals';
import { runJob } from '../../lib/features/jobs/run.js';
import { startErasing, startFolderMove } from '../../lib/features/jobs/start.js';
import { tendJob } from '../../lib/features/jobs/upkeep.js';
import { tendFile } from '../../lib/features/upkeep/files.js';
import { uploadsIn } from '../../lib/features/uploads/arrival.js';
import { copyFile } from '../../lib/features/uploads/copies.js';
import { review } from '../../lib/features/uploads/review.js';
import { validate } from '../../lib/features/uploads/validate.js';
import { someRecords } from '../../lib/platform/catalog/files.js';
import { findJob, latestJobs } from '../../lib/platform/catalog/jobs.js';
import { read } from '../../lib/platform/storage/bucket.js';
import { forEveryFault, keysIn } from './each-fault.js';
import { useWorld } from './use-world.js';

// What goes on after its request: replacing, copying, expiring, reviews, jobs and erasing.

const world = useWorld();
const [OLD, NEW] = ['old', 'newer'].map((text) => Buffer.from(text));
const OPEN = { name: 'a.txt', visibility: 'public' };

const filesOf = async ({ space }) =>
  (await someRecords(world.services.table, space, 99)).filter(({ view }) => view !== 'purged');
const events = () => world.queued.notices.flatMap(({ event }) => event?.type ?? []);
const storedTexts = async () =>
  Promise.all(
    (await keysIn(world, 'files')).map(async (key) =>
      String(await read(world.services.storage.files, key)),
    ),
  );

/** The services of `uploads`, whose messages are handled at once, so that a route which waits for them need not. */
function attended() {
  const { uploads, validate: validating } = world.as;
  async function send(message) {
    await uploads.arrivals.send(message);
    await validate(validating, uploadsIn(world.queued.arrivals.pop())[0]);
  }
  // The wait for the verdict reads once. The test looks at the records itself.
  const getMany = (keys) =>
    uploads.table.getMany(keys).then((items) => items.filter(({ view }) => view !== 'pending'));
  return { ...uploads, arrivals: { send }, table: { ...uploads.table, getMany } };
}

test.each([
  ['by its id', ({ id }) => ({ replaces: id })],
  ['by its path', () => ({ onConflict: 'replace' })],
])('replacing a file %s survives a fault at any call', (_, naming) =>
  forEveryFault(world, async (caller, inject) => {
    const target = await world.store(caller, OLD, OPEN);
    const upload = await world.arrive(caller, NEW, { name: 'a.txt', ...naming(target) });
    await inject(() => validate(world.as.validate, upload));
    await world.settle();
    expect(await filesOf(target)).toMatchObject([
      { id: target.id, revision: 2, version: 3, size: NEW.length },
    ]);
    expect([await storedTexts(), events().includes('file.replaced')]).toEqual([
      ['newer', 'newer'],
      true,
    ]);
    return target;
  }),
);

test('a copy survives a fault at any call', () =>
  forEveryFault(world, async (caller, inject) => {
    const target = await world.store(caller, OLD, { name: 'a.txt' });
    const acknowledged = await inject(() => copyFile(attended(), caller, target.id, {}));
    await world.settle();
    const files = await filesOf(target);
    expect(acknowledged ? [2] : [1, 2]).toContain(files.length);
    expect([files.every(({ view }) => view === 'ready'), await storedTexts()]).toEqual([
      true,
      files.map(() => 'old'),
    ]);
    return target;
  }));

test('an expiry survives a fault at any call', () =>
  forEveryFault(world, async (caller, inject) => {
    const target = await world.store(caller, OLD, { ...OPEN, expiresIn: 60 });
    world.skip(61_000);
    await inject(() => tendFile(world.as.sweep, target.space, target.id));
    await world.settle();
    expect([await filesOf(target), await storedTexts(), events().includes('file.purged')]).toEqual([
      [],
      [],
      true,
    ]);
    return target;
  }));

test('holding a file for its review survives a fault at any call, and no review ends in a refusal', () =>
  forEveryFault(world, async (caller, inject) => {
    const target = await world.arrive(caller, OLD, { ...OPEN, policy: 'reviewed' });
    await inject(() => validate(world.as.validate, target));
    await world.settle();
    expect(await filesOf(target)).toMatchObject([
      { view: 'pending', reviewBy: expect.any(Number) },
    ]);
    expect([
      (await keysIn(world, 'files')).some((key) => key.startsWith('public/')),
      events().includes('file.review'),
    ]).toEqual([false, true]);
    world.skip(3 * 24 * 3_600_000);
    await world.settle();
    expect([(await filesOf(target))[0].error.code, await storedTexts()]).toEqual([
      'refused_in_review',
      [],
    ]);
    return target;
  }));

test.each([true, false])('a review (accept: %s) survives a fault at any call', (accept) =>
  forEveryFault(world, async (caller, inject) => {
    const target = await world.store(caller, OLD, { ...OPEN, policy: 'reviewed' });
    const reviewer = { ...caller, scopes: ['admin'] };
    const give = () => review(attended(), reviewer, target.id, { accept });
    if (!(await inject(give))) await give();
    await world.settle();
    expect([(await filesOf(target))[0].view, await storedTexts()]).toEqual(
      accept ? ['ready', ['old', 'old']] : ['rejected', []],
    );
    return target;
  }),
);

async function workOff() {
  for (const order of world.queued.jobs.splice(0)) await runJob(world.as.jobs, order);
}

test('a job survives a fault at any call, and moves no file twice', () =>
  forEveryFault(world, async (caller, inject) => {
    const [target] = [
      await world.store(caller, OLD, { folder: 'a' }),
      await world.store(caller, OLD, { folder: 'a/b' }),
    ];
    await inject(() =>
      startFolderMove(world.as.files, caller, { from: 'a', to: 'a/b' }).then(workOff),
    );
    await world.settle();
    const [job] = await latestJobs(world.services.table, caller.space, 1);
    expect((await filesOf(target)).map(({ folder }) => folder).sort()).toEqual(
      job ? ['a/b', 'a/b/b'] : ['a', 'a/b'],
    );
    if (job) expect(job).toMatchObject({ status: 'ready', progress: { done: 2, failed: 0 } });
    return target;
  }));

test(
  'erasing a space survives a fault at any call',
  () =>
    forEveryFault(world, async (caller, inject) => {
      const target = await world.store(caller, OLD, OPEN);
      await world.arrive(caller, OLD);
      const { id } = await startErasing(world.as.files, caller, caller.spaceName);
      await inject(async () => {
        await workOff();
        world.skip(61_000);
        await tendJob(world.as.sweep, '', id);
        await workOff();
      });
      await world.settle();
      await world.settle();
      const items = [];
      for await (const item of world.services.table.scan())
        if (JSON.stringify(item).includes(caller.space)) items.push(item);
      expect([
        (({ status, progress }) => [status, progress.done])(
          await findJob(world.services.table, '', id),
        ),
        items,
        await keysIn(world, 'files'),
        await keysIn(world, 'incoming'),
      ]).toEqual([['ready', 2], [], [], []]);
      return target;
    }),
  400_000,
);
