import { expect, test } from '@jest/globals';
import { editFile } from '../../lib/features/changes/edit.js';
import { purgeFile, restoreFile, trashFile } from '../../lib/features/changes/removal.js';
import { startExport } from '../../lib/features/exports/lifecycle.js';
import { runExport } from '../../lib/features/exports/run.js';
import { choosePlan, newReader } from '../../lib/features/listing/reader.js';
import { walk } from '../../lib/features/listing/walk.js';
import { renditionLeaf } from '../../lib/features/renditions/leaf.js';
import { variantsOf } from '../../lib/features/renditions/rendition.js';
import { ensureRendition } from '../../lib/features/renditions/store.js';
import { startUploads } from '../../lib/features/uploads/start.js';
import { validate } from '../../lib/features/uploads/validate.js';
import { findExport } from '../../lib/platform/catalog/exports.js';
import { findRecord } from '../../lib/platform/catalog/files.js';
import { put, read } from '../../lib/platform/storage/bucket.js';
import {
  exportKey,
  incomingKey,
  originalKey,
  publicPrefix,
} from '../../lib/platform/storage/keys.js';
import { parseQuery } from '../../lib/rules/filter/query.js';
import { unzip } from '../support/documents.js';
import { bmp, quadrants } from '../support/images.js';
import { forEveryFault, keysIn } from './each-fault.js';
import { useWorld } from './use-world.js';

const world = useWorld();
// Unnamed, so that it takes a second copy; a BMP, so that it gets a master.
const BYTES = await bmp(quadrants(8, 8));
const OPEN = { visibility: 'public' };

const recordOf = ({ space, id }) => findRecord(world.services.table, space, id);
const edit = (patch) => (target) => editFile(world.as.files, target, () => patch);

/** Each sets a file up, then acts on it. `expected` is the record once the act has taken effect. */
const SCENARIOS = {
  validate: {
    setUp: (caller) => world.arrive(caller, BYTES, OPEN),
    act: (target) => validate(world.as.validate, target),
    expected: { view: 'ready' },
    event: 'file.ready',
    inevitable: true,
  },
  refuse: {
    setUp: (caller) => world.arrive(caller, BYTES, { policy: 'pdf' }),
    act: (target) => validate(world.as.validate, target),
    expected: { view: 'rejected' },
    event: 'file.rejected',
    inevitable: true,
  },
  edit: {
    given: OPEN,
    act: edit({ name: 'b', tags: ['u'], folder: 'g' }),
    expected: { name: 'b', tags: ['u'] },
    event: 'file.updated',
  },
  publish: { act: edit(OPEN), expected: OPEN, event: 'file.updated' },
  hide: {
    given: OPEN,
    act: edit({ visibility: 'private' }),
    expected: { visibility: 'private' },
    event: 'file.updated',
    withdraws: true,
  },
  trash: {
    given: OPEN,
    act: (target) => trashFile(world.as.files, target),
    expected: { view: 'trash' },
    event: 'file.trashed',
    withdraws: true,
  },
  restore: {
    setUp: (caller) =>
      world
        .store(caller, BYTES, OPEN)
        .then((target) => trashFile(world.as.files, target).then(() => target)),
    act: (target) => restoreFile(world.as.files, target),
    expected: { view: 'ready' },
    event: 'file.restored',
  },
  purge: {
    given: OPEN,
    act: (target) => purgeFile(world.as.files, target),
    expected: undefined,
    event: 'file.purged',
    withdraws: true,
  },
};

const keys = (bucket) => keysIn(world, bucket);
const publicKeys = async () => (await keys('files')).filter((key) => key.startsWith('public/'));
const notices = () => world.queued.notices;

test.each(Object.keys(SCENARIOS))('%s survives a fault at any call', (name) => {
  const {
    given,
    setUp = (caller) => world.store(caller, BYTES, given),
    act,
    expected,
    event,
    inevitable,
    withdraws,
  } = SCENARIOS[name];
  return forEveryFault(world, async (caller, inject) => {
    const target = await setUp(caller);
    const before = await recordOf(target);
    const acknowledged = await inject(() => act(target));
    if (acknowledged && withdraws) expect(await publicKeys()).toEqual([]);

    // Nobody retries: the sweeper alone has to finish the change, if it was stored at all.
    await world.settle();
    const after = await recordOf(target);
    if (acknowledged || inevitable || after?.version !== before.version) {
      expect(after).toEqual(
        expected && expect.objectContaining({ ...expected, version: before.version + 1 }),
      );
      expect(notices().map((notice) => notice.event?.type)).toContain(event);
      if (withdraws) expect(notices().map(({ kind }) => kind)).toContain('invalidation');
    }
    if (after?.objectName)
      expect(
        await read(world.services.storage.files, originalKey(after, after.objectName)),
      ).toEqual(BYTES);
    const open = await publicKeys();
    expect(open).toHaveLength(Number(after?.view === 'ready' && after.visibility === 'public'));
    for (const key of open) expect(await read(world.services.storage.files, key)).toEqual(BYTES);
    return target;
  });
});

test('starting an upload survives a fault at any call, and its retry makes no second file', () =>
  forEveryFault(world, async (caller, inject) => {
    const { services } = world;
    const start = () =>
      startUploads(
        world.as.uploads,
        caller,
        {
          files: [
            { name: 'a', size: BYTES.length },
            { name: 'b', size: 2e8 },
          ],
        },
        { key: 'k', content: 'c' },
      );
    await inject(start);
    const [file, parted] = await start();
    await put(services.storage.incoming, incomingKey(file), BYTES);
    // The event is lost as well.
    await world.settle();
    const reader = newReader(
      services.table,
      caller.space,
      parseQuery({ view: 'pending' }),
      Infinity,
    );
    expect(
      (await walk(reader, await choosePlan(reader), { backwards: false }, 9)).files.map(
        ({ id }) => id,
      ),
    ).toEqual([parted.id]);
    expect((await recordOf(file)).view).toBe('ready');
    await purgeFile(world.as.files, { ...parted, actor: caller });
    return { ...file, actor: caller };
  }));

test('an export survives a fault at any call', () =>
  forEveryFault(world, async (caller, inject) => {
    const { services } = world;
    const target = await world.store(caller, BYTES);
    let job;
    await inject(async () => {
      job = await startExport(world.as.files, caller, { format: 'zip' });
      for (const order of world.queued.exports.splice(0))
        await runExport(world.as.export, order, Infinity);
    });
    await world.settle();
    if (job) {
      const { status, objectName } = await findExport(services.table, job.space, job.id);
      expect(status).toBe('ready');
      expect(
        (await unzip(await read(services.storage.files, exportKey(job, objectName)))).get('f/a')
          .content,
      ).toEqual(BYTES);
      expect(notices().map(({ event }) => event.id)).toContain(`evt_${job.id}`);
    }
    await world.sweep(world.skip(65 * 60_000));
    return target;
  }));

test('a rendition that is made while its file turns private does not stay public', () =>
  forEveryFault(world, async (caller, inject) => {
    const target = await world.store(caller, BYTES, OPEN);
    const file = await recordOf(target);
    const thumb = variantsOf(world.services.settings, file).get('thumb');
    await edit({ visibility: 'private' })(target);
    await inject(() =>
      ensureRendition(
        world.as.render,
        file,
        thumb,
        publicPrefix(file) + renditionLeaf(file, thumb),
      ),
    );
    await world.sweep(world.skip(61_000));
    expect(await publicKeys()).toEqual([]);
    return target;
  }));
