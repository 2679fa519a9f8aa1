import { beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  anyFile,
  anyFilter,
  anyIndexedSort,
  anySearch,
  anySort,
  expectedIds,
} from '../support/oracle.js';
import { onRealServers, useStack } from '../support/stack.js';

const seed = Number(process.env.SEED ?? 20261220);
const runs = (usual) => ({
  seed,
  numRuns: Number(process.env.RUNS ?? Math.ceil(onRealServers ? usual / 2 : usual)),
  endOnFailure: true,
});
const idsOf = (pages) => pages.flatMap(({ items }) => items.map(({ id }) => id));

/** Enough files that the common tag, type and folder are walked in order, not gathered. */
async function fill(ada) {
  const made = await ada.seed(fc.sample(anyFile, { seed, numRuns: 360, unbiased: true }));
  const ids = (keep) => made.filter((_, n) => keep(n)).map(({ id }) => id);
  await ada.ok('POST', '/files/batch', {
    action: 'tag',
    tags: ['é'],
    ids: ids((n) => n % 9 === 0),
  });
  await ada.ok('POST', '/files/batch', {
    action: 'trash',
    ids: ids((n) => n % 17 === 0 || n > 310),
  });
  const replies = await Promise.all(
    [0, 1, 2, 3].map((part) => ada.ok('GET', `/uploads?ids=${ids((n) => n % 4 === part)}`)),
  );
  const files = replies.flatMap(({ uploads }) => uploads.map(({ file }) => file));
  return {
    ready: files.filter((file) => !file.deletedAt),
    trash: files.filter((file) => file.deletedAt),
  };
}

describe('with the usual budget', () => {
  const stack = useStack();
  let ada, views;
  beforeAll(async () => (views = await fill((ada = stack.space()))));

  test('random queries agree with the oracle, forwards, backwards, by page and by count', () => {
    const anyQuery = fc.record({
      filter: anyFilter(views.ready),
      q: anySearch,
      sort: anySort,
      pages: fc.integer({ min: 1, max: 5 }),
      view: fc.constantFrom('ready', 'ready', 'ready', 'trash'),
    });
    const agrees = async ({ pages, ...given }) => {
      const expected = expectedIds(views[given.view], given);
      const limit = Math.min(200, Math.max(1, Math.floor(expected.length / pages)));
      const query = { ...given, filter: given.filter.text, limit };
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
      expect(jumped.total).toEqual({ value: expected.length, exact: true });
    };
    return fc.assert(fc.asyncProperty(anyQuery, agrees), runs(50));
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

describe('with a small budget', () => {
  const stack = useStack({ readBudget: 30 });
  let ada, views;
  beforeAll(async () => (views = await fill((ada = stack.space()))));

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
