import { setTimeout as sleep } from 'node:timers/promises';
import type { PageQuery, Stowage } from '../../client/index.js';
import { MINUTE } from '../../lib/contract/limits.js';
import { newMeter, type Item, type Range } from '../../lib/platform/catalog/table.js';
import { idPrefix, spaceKey } from '../../lib/rules/file/ids.js';
import { FIRST_CREATED, loadSpace } from '../dataset.js';
import { against, figure, inTurns, table, timed } from '../report.js';
import type { Bench } from '../stack.js';

const PAGE = 50;

interface Case {
  query: PageQuery;
  /** The recipe's `FilterExpression` and its values `:a` and `:b`. */
  recipe?: [expression: string, ...values: unknown[]];
  /** The recipe has to read everything: to sort it, or to count it. */
  whole?: true;
}

const [FROM, TO] = [FIRST_CREATED + 1000 * MINUTE, FIRST_CREATED + 7000 * MINUTE];
const day = (time: number): string => new Date(time).toISOString();

const CASES: Record<string, Case> = {
  'newest first': { query: {} },
  'by name': { query: { sort: 'name' }, whole: true },
  'by size': { query: { sort: '-size' }, whole: true },
  'by update': { query: { sort: '-updatedAt' }, whole: true },
  'a common tag': {
    query: { filter: "tags has 'tag-0'" },
    recipe: ['contains(tags, :a)', 'tag-0'],
  },
  'a tag of 1 in 200': {
    query: { filter: "tags has 'rare'" },
    recipe: ['contains(tags, :a)', 'rare'],
  },
  'a type of 1 in 200': {
    query: { filter: "type = 'audio/mpeg'" },
    recipe: ['#type = :a', 'audio/mpeg'],
  },
  '`image/` types': {
    query: { filter: "type startsWith 'image/'" },
    recipe: ['begins_with(#type, :a)', 'image/'],
  },
  'one folder': {
    query: { filter: "folder = 'projects/p60'" },
    recipe: ['folder = :a', 'projects/p60'],
  },
  'a date range': { query: { filter: `createdAt between '${day(FROM)}' and '${day(TO)}'` } },
  'a name prefix, by name': {
    query: { filter: "name startsWith 'Invoice'", sort: 'name' },
    recipe: ['begins_with(#name, :a)', 'Invoice'],
    whole: true,
  },
  'a size range, by size': {
    query: { filter: 'size between 1MB and 5MB', sort: 'size' },
    recipe: ['#size BETWEEN :a AND :b', 1e6, 5e6],
    whole: true,
  },
  'with `count`': { query: { count: true }, whole: true },
};

/** `Query` in creation order with a `FilterExpression`, until the page is full. Its reads are the cheap, eventually consistent kind. */
async function usualRecipe(
  bench: Bench,
  space: string,
  { query, recipe, whole }: Case,
): Promise<number[]> {
  const [filter = '', a, b] = recipe ?? [];
  const dated = String(query.filter).startsWith('createdAt');
  const names = filter.match(/#\w+/g)?.map((name) => [name, name.slice(1)] as const);
  const range: Range = {
    where: `pk = :pk${dated ? ' AND sk BETWEEN :from AND :to' : ''}`,
    filter: filter || undefined,
    names: names && Object.fromEntries(names),
    values: {
      ':pk': spaceKey(space),
      ':a': a,
      ':b': b,
      ...(dated && { ':from': idPrefix(FROM), ':to': idPrefix(TO + 1) }),
    },
    descending: true,
    stale: true,
  };
  const meter = newMeter();
  const start = performance.now();
  // Reads grow as they go on, so that it neither overshoots a common match nor crawls after a rare one.
  for (
    let [found, limit, after] = [0, PAGE, undefined as Item | undefined];
    whole || found < PAGE;
    limit = Math.min(limit * 2, whole ? 5000 : 800)
  ) {
    const { items, last } = await bench.services.table.query({ ...range, limit, after }, meter);
    [found, after] = [found + items.length, last];
    if (!last) break;
  }
  return [meter.itemsRead, meter.readUnits, performance.now() - start];
}

/** The most items that any page read, up to the hundredth. */
async function deepest(
  stowage: Stowage,
  query: PageQuery,
): Promise<{ pages: number; items: number }> {
  const result = { pages: 0, items: 0 };
  for (
    let cursor: string | null | undefined;
    cursor !== null && result.pages < 100;
    result.pages++
  ) {
    const { stats, next } = await stowage.page({ ...query, limit: PAGE, cursor });
    [result.items, cursor] = [Math.max(result.items, stats.itemsRead), next];
  }
  return result;
}

async function queries(bench: Bench, files: number): Promise<void> {
  const space = `files-${files}`;
  await loadSpace(bench.dynamodb, bench.layout.names.table, space, files);
  // LevelDB compacts for a while after a load.
  await sleep(files / 20);
  const stowage = bench.connect(space);
  const rows = [];
  for (const [label, test] of Object.entries(CASES)) {
    const first = (): ReturnType<Stowage['page']> => stowage.page({ ...test.query, limit: PAGE });
    const { stats, partial } = await first();
    if (partial) throw new Error(`The page for "${label}" is partial.`);
    const [ms] = await inTurns(9, async () => (await timed(first)).ms);
    const [items, units, usualMs] = await usualRecipe(bench, space, test);
    const deep = await deepest(stowage, test.query);
    const target = `${against(deep.items, 150)}, ${deep.pages} pages`;
    rows.push([label, stats.itemsRead, stats.readUnits, ms, items, units, usualMs, target]);
  }
  const { ms, result } = await timed(() => stowage.facets());
  table(
    [
      `${figure(files)} files`,
      'items',
      'units',
      'ms',
      'recipe items',
      'recipe units',
      'recipe ms',
      'most items on a page',
    ],
    [...rows, ['`facets`', result.stats.itemsRead, result.stats.readUnits, ms, '', '', '', '']],
  );
}

export async function catalog(bench: Bench): Promise<void> {
  for (const files of [10_000, 100_000]) await queries(bench, files);
}
