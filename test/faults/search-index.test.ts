import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { DAY, HOUR, MINUTE, MiB } from '../../lib/contract/limits.js';
import { editFile } from '../../lib/features/changes/edit.js';
import { purgeFile } from '../../lib/features/changes/removal.js';
import { gather } from '../../lib/features/indexing/gather.js';
import { takeLease } from '../../lib/features/indexing/leases.js';
import { SIZES, toMerge } from '../../lib/features/indexing/sizes.js';
import { tendIndex } from '../../lib/features/indexing/upkeep.js';
import { workOnIndex } from '../../lib/features/indexing/work.js';
import { countMatches, find, newFinder } from '../../lib/features/listing/find.js';
import { check } from '../../lib/features/upkeep/check.js';
import { clearMarks, readMarks } from '../../lib/platform/catalog/journal.js';
import { objectsIn, readManifest } from '../../lib/platform/catalog/manifest.js';
import { readEntries, unpackEntry } from '../../lib/platform/search/entries.js';
import { put, read } from '../../lib/platform/storage/bucket.js';
import { indexKey } from '../../lib/platform/storage/keys.js';
import { parseQuery } from '../../lib/rules/filter/query.js';
import { keysIn } from './each-fault.js';
import { useWorld } from './use-world.js';

const world = useWorld();
/** No segment counts as small, so each gathering makes one and merges are soon needed. */
const TINY = { ...SIZES, small: 0 };

const store = (caller, text, name = 'a.txt') => world.store(caller, Buffer.from(text), { name });
const rename = (target, name) => editFile(world.as.files, target, () => ({ name }));
const work = (order, sizes = TINY) => workOnIndex(world.as.indexer, order, sizes);
const manifestOf = ({ space }) => readManifest(world.services.table, space);
const findings = async (repair = false) => (await check(world.services, { repair })).findings;

async function workOff(sizes) {
  for (let order; (order = world.queued.indexing.shift());) await work(order, sizes);
}

/** As after a crash: no message comes back, and only the sweeper knows. */
async function recover({ space }, wait = 20 * MINUTE) {
  world.queued.indexing.length = 0;
  for (let round = 0; round < 3; round++) {
    world.skip(wait);
    await tendIndex(world.as.sweep, space);
    await workOff();
  }
}

async function search({ space }, asked) {
  const finder = newFinder(world.as.files, space, parseQuery({ sort: 'name', ...asked }), 4000);
  const { files, isIncomplete } = await find(finder, { backwards: false }, 99);
  expect([await countMatches(finder), isIncomplete]).toEqual([
    { value: files.length, exact: true },
    false,
  ]);
  return files.map(({ name }) => name);
}

async function expectAtRest(caller) {
  const manifest = await manifestOf(caller);
  expect([
    await readMarks(world.services.table, caller.space, 1),
    manifest.builtTo,
    manifest.leases,
  ]).toEqual([[], undefined, {}]);
  expect(
    (await keysIn(world, 'files')).filter((key) => key.startsWith(indexKey(caller.space, ''))),
  ).toEqual(
    objectsIn(manifest)
      .map((name) => indexKey(caller.space, name))
      .sort(),
  );
}

test.each(['before', 'after', 'death'])(
  'gathering, merging and tidying survive a fault (%s) at any call',
  async (mode) => {
    const caller = world.caller();
    const { space } = caller;
    const [one, other] = [await store(caller, 'heron'), await store(caller, 'heron', 'z.txt')];
    await work({ space });
    let at = 0;
    for (let more = true; more;) {
      await rename(one, `a${++at}.txt`);
      const { calls } = await world.withFault(mode, at, async () => {
        await work({ space });
        await workOff();
        world.skip(2 * MINUTE);
        await tendIndex(world.as.sweep, space);
      });
      more = calls.length >= at;
      expect(await search(other, { text: 'heron' })).toEqual([`a${at}.txt`, 'z.txt']);
      // A failure before the lease is taken leaves its message in the queue.
      if (!(await manifestOf(caller)).due) await work({ space });
      await recover(caller);
      await expectAtRest(caller);
    }
    expect([at > 25, await findings()]).toEqual([true, []]);
  },
);

test('a worker that outlives its lease cannot undo what the next has stored', async () => {
  const caller = world.caller();
  const target = await store(caller, 'heron', 'old.txt');
  const { indexer } = world.as;
  const held = await takeLease(indexer, caller.space, 'gather');
  await work(caller);
  expect((await manifestOf(caller)).segments).toEqual([]);

  // It has read the old record when it is overtaken.
  async function getMany(keys) {
    const items = await indexer.table.getMany(keys);
    await rename(target, 'new.txt');
    world.skip(6 * MINUTE);
    await work(caller);
    return items;
  }
  await expect(
    gather({ ...indexer, table: { ...indexer.table, getMany } }, held, TINY),
  ).rejects.toThrow('lease ran out');
  expect(await search(caller, { text: 'heron' })).toEqual(['new.txt']);
  await recover(caller);
  await expectAtRest(caller);
  expect(await findings()).toEqual([]);
});

test('under a flood of changes and four workers, nothing is lost and the segments stay few', async () => {
  const caller = world.caller();
  const { space } = caller;
  const [stored, counts] = [[], []];
  let isOver = false;
  const workers = [{}, {}, { merge: true }, { merge: true }].map(async (task) => {
    while (!isOver) await work({ space, ...task });
  });
  for (let n = 10; n < 50; n++) {
    stored.push(await store(caller, 'heron', `${n}.txt`));
    if (n % 3 === 0) await rename(stored[n % stored.length], `renamed ${n}.txt`);
    expect(await search(caller, { text: 'heron' })).toHaveLength(stored.length);
    counts.push((await manifestOf(caller)).segments.length);
  }
  isOver = true;
  await Promise.all(workers);
  expect(Math.max(...counts)).toBeLessThan(8);
  await recover(caller);
  await expectAtRest(caller);
  expect(await findings()).toEqual([]);
});

test("a purged file's words have left a large segment a day later, and a small one at once", async () => {
  for (const [sizes, wait] of [
    [TINY, DAY + HOUR],
    [SIZES, 2 * MINUTE],
  ]) {
    const caller = world.caller();
    const [purged] = await Promise.all(
      ['secret', 'a', 'b', 'c', 'd', 'e', 'f'].map((text) => store(caller, text)),
    );
    await work(caller, sizes);
    await purgeFile(world.as.files, purged);
    await work(caller, sizes);
    await recover(caller, wait / 2);
    await expectAtRest(caller);
    const shelf = { bucket: world.services.storage.files, space: caller.space };
    const [segment, ...others] = (await manifestOf(caller)).segments;
    const texts = (await readEntries(shelf, segment)).map((entry) => unpackEntry(entry).text);
    const bytes = await read(shelf.bucket, indexKey(caller.space, segment.name));
    expect([others, texts.sort().join(''), bytes.includes('secret')]).toEqual([
      [],
      'abcdef',
      false,
    ]);
    expect((await manifestOf(caller)).due).toBeUndefined();
  }
});

test.each([
  [
    'a change that it has missed',
    async (target) => {
      await rename(target, 'b.txt');
      await clearMarks(
        world.services.table,
        target.space,
        await readMarks(world.services.table, target.space, 9),
      );
    },
  ],
  [
    'a damaged page',
    async (target) => {
      const key = indexKey(target.space, (await manifestOf(target)).segments[0].name);
      await put(
        world.services.storage.files,
        key,
        (await read(world.services.storage.files, key)).fill(7, 0, 9000),
      );
    },
  ],
])('the check finds %s in an index, and its repair has that built again', async (_, spoil) => {
  const caller = world.caller();
  const target = await store(caller, 'heron');
  await work(caller);
  expect(await findings()).toEqual([]);
  await spoil(target);
  expect(await findings(true)).toMatchObject([{ kind: 'search', repaired: true }]);
  await recover(caller);
  await expectAtRest(caller);
  expect([await findings(), await search(caller, { text: 'heron' })]).toEqual([
    [],
    [expect.any(String)],
  ]);
});

test('the sweeper has an index built for a space that nobody has touched since the upgrade', async () => {
  const caller = world.caller();
  await store(caller, 'heron');
  await clearMarks(
    world.services.table,
    caller.space,
    await readMarks(world.services.table, caller.space, 9),
  );
  await world.sweep();
  await workOff();
  expect((await manifestOf(caller)).segments).toMatchObject([{ files: 1 }]);
});

test('a segment too large to fetch whole is read by ranges, once', async () => {
  const caller = world.caller();
  for (let n = 0; n < 4; n++) {
    const words = fc.sample(fc.stringMatching(/^[a-m]{8}$/), { seed: n, numRuns: 5000 });
    const text = Array.from({ length: 30 }, (_, at) => words.join(`${at} `)).join(' ');
    await store(caller, `${text} heron${n}`, `${n}.txt`);
  }
  await work(caller);
  expect((await manifestOf(caller)).segments[0].bytes).toBeGreaterThan(4 * MiB);
  async function ask() {
    const finder = newFinder(world.as.files, caller.space, parseQuery({ text: 'heron2' }), 4000);
    const { files } = await find(finder, { backwards: false }, 9, { explained: 9 });
    return [files.map(({ match }) => match.snippet.slice(-6)), finder.meter.objectReads];
  }
  const [snippets, reads] = await ask();
  expect([snippets, reads >= 2 && reads <= 5, await ask()]).toEqual([
    ['heron2'],
    true,
    [['heron2'], undefined],
  ]);
});

test('an edit that leaves the words alone has no text read again', async () => {
  const caller = world.caller();
  const target = await store(caller, 'heron, heron');
  await work(caller);
  await search(caller, { text: 'heron' });
  await editFile(world.as.files, target, () => ({ tags: ['new'] }));
  const finder = newFinder(
    world.as.files,
    caller.space,
    parseQuery({ text: 'heron', filter: "tags has 'new'" }),
    4000,
  );
  expect([
    (await find(finder, { backwards: false }, 9, { explained: 9 })).files,
    finder.meter.objectReads,
  ]).toMatchObject([[{ relevance: 1, match: { snippet: 'heron, heron' } }], undefined]);
});

test('text says when an unfinished index lacks too much to be made up for', async () => {
  const caller = world.caller();
  await Promise.all(['a', 'b', 'c'].map((name) => store(caller, 'heron', name)));
  await work(caller);
  await Promise.all(['d', 'e', 'f'].map((name) => store(caller, 'heron', name)));
  const finder = newFinder(world.as.files, caller.space, parseQuery({ text: 'heron' }), 2);
  const { files, isIncomplete } = await find(finder, { backwards: false }, 9);
  expect([files.length, isIncomplete, await countMatches(finder)]).toEqual([
    5,
    true,
    { value: 5, exact: false },
  ]);
});

test('whatever their sizes, merging ends with few segments, none too large', () => {
  const merges = (sizes) => {
    let segments = sizes.map((bytes, name) => ({ name, bytes, files: 1, dead: 0 }));
    for (let chosen; (chosen = toMerge({ segments }, 0)).length > 0;) {
      const bytes = chosen.reduce((sum, one) => sum + one.bytes, 0);
      expect([chosen.length > 1, bytes <= SIZES.largest]).toEqual([true, true]);
      segments = [...segments.filter((one) => !chosen.includes(one)), { ...chosen[0], bytes }];
    }
    expect(segments.filter(({ bytes }) => bytes < SIZES.largest / 2).length).toBeLessThanOrEqual(6);
  };
  const size = fc.integer({ min: 0, max: 80 }).map((step) => Math.round(MiB * 2 ** (step / 10)));
  fc.assert(fc.property(fc.array(size, { maxLength: 60, size: 'max' }), merges), { seed: 1 });
});
