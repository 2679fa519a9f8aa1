import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  anyFile,
  anyFilter,
  anyIndexedSort,
  anySearch,
  anySort,
  anyText,
  expectedIds,
  hasTerm,
  written,
} from '../support/oracle.js';
import { indexOf } from '../support/search-index.js';
import { onRealServers, useStack } from '../support/stack.js';

const seed = Number(process.env.SEED ?? 20261220);
const runs = (usual) => ({
  seed,
  numRuns: Number(process.env.RUNS ?? Math.ceil(onRealServers ? usual / 2 : usual)),
  endOnFailure: true,
});
const idsOf = (pages) => pages.flatMap(({ items }) => items.map(({ id }) => id));

const FILES = fc.sample(anyFile, { seed, numRuns: 360, unbiased: true });

/** Enough files that the common tag, type and folder are walked in order, not gathered. */
async function fill(ada) {
  const made = await ada.seed(FILES);
  const contents = new Map(made.map(({ id }, at) => [id, FILES[at].content]));
  const ids = (keep) => made.filter((_, n) => keep(n)).map(({ id }) => id);
  const batch = (action, keep, more) => ada.batch(action, ids(keep), more);
  await batch('tag', (n) => n % 9 === 0, { tags: ['é'] });
  await batch('trash', (n) => n % 17 === 0 || n > 310);

  return {
    /** Changes some files in every way, others each time. */
    async stir(round) {
      const at = (offset) => (n) => n % 40 === 5 * round + offset;
      await batch('untag', at(0), { tags: ['common'] });
      await batch(round % 2 ? 'trash' : 'purge', at(1));
      await batch('restore', (n) => n > 310 && n % 8 === round);
      for (const id of ids(at(2)))
        await ada.call('PATCH', `/files/${id}`, {
          name: `año ${round}.txt`,
          meta: { mixed: round },
        });
      for (const id of ids(at(3)).slice(0, 3))
        if (!(await ada.upload('new.txt', 'Cádiz 日本語', { replaces: id })).error)
          contents.set(id, 'Cádiz 日本語');
    },
    async views() {
      const replies = await Promise.all(
        [0, 1, 2, 3].map((part) => ada.ok('GET', `/uploads?ids=${ids((n) => n % 4 === part)}`)),
      );
      const files = replies
        .flatMap(({ uploads }) => uploads.flatMap(({ file }) => file ?? []))
        .map((file) => ({ ...file, content: file.text ? contents.get(file.id) : '' }));
      return {
        ready: files.filter((file) => !file.deletedAt),
        trash: files.filter((file) => file.deletedAt),
      };
    },
  };
}

describe('with the usual budget', () => {
  const stack = useStack();
  let ada, index, files;
  beforeAll(async () => {
    index = indexOf(stack, (ada = stack.space()));
    await index.hold();
    files = await fill(ada);
  });
  afterAll(() => index.close());

  /** Forwards, backwards, by page and by count. */
  async function agreeWithOracle(round, usualRuns) {
    const views = await files.views();
    const anyRest = {
      q: anySearch,
      pages: fc.integer({ min: 1, max: 5 }),
      view: fc.constantFrom('ready', 'ready', 'ready', 'trash'),
    };
    const plain = fc.record({ ...anyRest, filter: anyFilter(views.ready), sort: anySort });
    const inContents = fc.record({
      ...anyRest,
      text: anyText,
      filter: fc.oneof(fc.constant({ text: '', holds: () => true }), anyFilter(views.ready)),
      sort: fc.oneof(fc.constant('relevance'), anySort),
    });
    const agrees = async ({ pages, ...given }) => {
      const expected = expectedIds(views[given.view], given);
      const limit = Math.min(200, Math.max(1, Math.floor(expected.length / pages)));
      const query = { ...given, filter: given.filter.text, text: written(given.text), limit };
      const [forwards, backwards] = [await ada.pages(query), await ada.pages(query, 'prev')];
      expect(idsOf(forwards)).toEqual(expected);
      expect(idsOf(backwards)).toEqual(expected);
      expect(forwards).toHaveLength(Math.max(1, Math.ceil(expected.length / limit)));
      expect([forwards[0].prev, backwards.at(-1).next]).toEqual([null, null]);
      if (forwards[1])
        expect(idsOf([await ada.list({ ...query, cursor: forwards[1].prev })])).toEqual(
          idsOf([forwards[0]]),
        );
      const jumped = await ada.list({ ...query, page: pages, count: true });
      expect(idsOf([jumped])).toEqual(expected.slice((pages - 1) * limit, pages * limit));
      expect([jumped.total, jumped.partial]).toEqual([
        { value: expected.length, exact: true },
        undefined,
      ]);
      for (const { snippet, ranges } of given.text && given.view === 'ready'
        ? jumped.items.map(({ match }) => match)
        : []) {
        const hits = ranges.map((range) => snippet.slice(...range));
        expect(hits.filter((hit) => given.text.some((term) => hasTerm(hit, term)))).toEqual(hits);
        expect(hits).not.toEqual([]);
      }
    };
    const how = (share) => ({ ...runs(Math.ceil(usualRuns * share)), seed: seed + round });
    await fc.assert(fc.asyncProperty(plain, agrees), how(1));
    await fc.assert(fc.asyncProperty(inContents, agrees), how(0.4));
  }

  test('random queries agree with the oracle while the search index is absent', async () => {
    await agreeWithOracle(0, 50);
    expect((await index.manifest()).segments).toEqual([]);
  });

  test('and while it is behind', async () => {
    await index.gather(60);
    await files.stir(1);
    await index.gather(60);
    await files.stir(2);
    await agreeWithOracle(1, 25);
    const { segments } = await index.manifest();
    expect([
      segments.length > 3,
      segments.some(({ dead }) => dead > 0),
      (await index.marks()).length > 0,
    ]).toEqual([true, true, true]);
  });

  test('and in the middle of a merge, and after it', async () => {
    const isMerged = await index.merge(3, async () => {
      await files.stir(3);
      await index.gather(60);
      await files.stir(4);
      await agreeWithOracle(2, 12);
    });
    expect([isMerged, (await index.manifest()).segments.at(-1).dead > 0]).toEqual([true, true]);
    await agreeWithOracle(3, 12);
  });

  test('and when it is current', async () => {
    await index.release();
    await index.caughtUp();
    await agreeWithOracle(4, 25);
    expect((await ada.list({ filter: "meta.mixed = 'nothing'" })).stats.itemsRead).toBeLessThan(10);
  });

  test('a walk sees each unchanged file exactly once, whatever is written meanwhile', () => {
    const walks = async (sort, direction, dice) => {
      const eve = stack.space();
      const files = await eve.seed(fc.sample(anyFile, { seed: dice[0], numRuns: 30 }));
      const [changed, seen] = [new Set(), []];
      for (let cursor = direction === 'next' ? '' : 'last', step = 0; cursor !== null; step++) {
        const page = await eve.list({ sort, limit: 5, cursor });
        seen.push(...page.items.map(({ id }) => id));
        cursor = page[direction];
        const roll = dice[step];
        if (roll === undefined) continue;
        // Every other time it is the very file that the cursor points at.
        const { id } =
          (roll % 2 && page.items.at(direction === 'next' ? -1 : 0)) || files[roll % files.length];
        changed.add(id);
        await eve.call(
          ...[
            ['PATCH', `/files/${id}`, { name: `m${roll}`, meta: { mixed: roll } }],
            ['DELETE', `/files/${id}`],
            ['DELETE', `/files/${id}?purge=true`],
          ][roll % 3],
        );
        await eve.upload(`new${roll}.txt`);
      }
      const unchanged = files.map(({ id }) => id).filter((id) => !changed.has(id));
      expect(seen.filter((id) => unchanged.includes(id)).sort()).toEqual(unchanged.sort());
    };
    return fc.assert(
      fc.asyncProperty(
        anySort,
        fc.constantFrom('next', 'prev'),
        fc.array(fc.nat(1000), { minLength: 6, maxLength: 6 }),
        walks,
      ),
      runs(6),
    );
  });
});

describe('with a small budget, and no search index', () => {
  const stack = useStack({ readBudget: 30 });
  let ada, views;
  beforeAll(async () => {
    const index = indexOf(stack, (ada = stack.space()));
    await index.hold().finally(index.close);
    views = await (await fill(ada)).views();
  });

  test('pages are partial, and following them still gives the whole result', async () => {
    let partial = 0;
    const agrees = async (given, direction) => {
      const query = { ...given, filter: given.filter.text, limit: 40 };
      const pages = await ada.pages(query, direction);
      expect(idsOf(pages)).toEqual(expectedIds(views.ready, given));
      for (const page of pages)
        if (page[direction] && page.items.length < 40)
          expect(page.partial && ++partial).toBeTruthy();
    };
    const anyQuery = fc.record({
      filter: anyFilter(views.ready),
      q: anySearch,
      sort: anyIndexedSort,
    });
    await fc.assert(fc.asyncProperty(anyQuery, fc.constantFrom('next', 'prev'), agrees), runs(20));
    expect(partial).toBeGreaterThan(0);
  });

  test('a count past the budget is a lower bound', async () => {
    const { total } = await ada.list({ filter: 'meta.absent is null', count: true });
    expect(total.exact).toBe(false);
    expect(total.value).toBeLessThan(views.ready.length);
  });
});
