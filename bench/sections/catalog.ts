import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import type { PageQuery, Stowage } from '../../client/index.js';
import { MINUTE } from '../../lib/contract/limits.js';
import { Problem } from '../../lib/contract/problem.js';
import { startUploads } from '../../lib/features/uploads/start.js';
import { validate } from '../../lib/features/uploads/validate.js';
import { newMeter, type Item, type Range } from '../../lib/platform/catalog/table.js';
import { put } from '../../lib/platform/storage/bucket.js';
import { incomingKey } from '../../lib/platform/storage/keys.js';
import { idPrefix, spaceKey } from '../../lib/rules/file/ids.js';
import { createRandom, FIRST_CREATED, labelsFor, loadSpace, RARE_WORD } from '../dataset.js';
import { against, figure, inTurns, table, timed } from '../report.js';
import type { Bench } from '../stack.js';
import { metered } from '../write-units.js';

const PAGE = 50;

interface Case {
  query: PageQuery;
  /** The recipe's `FilterExpression` and its values `:a` and `:b`. */
  recipe?: [expression: string, ...values: unknown[]];
  /** The recipe has to read everything: to sort it, or to count it. */
  whole?: true;
  /** No one index holds just the matches, so the target is to follow the rarer test, not a number of items. */
  combined?: true;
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
  'a common type and a rare tag': {
    query: { filter: "type = 'image/jpeg' and tags has 'rare'" },
    recipe: ['#type = :a AND contains(tags, :b)', 'image/jpeg', 'rare'],
    combined: true,
  },
  'with `count`': { query: { count: true }, whole: true },
  '`q`, 1 in 1,000': { query: { q: RARE_WORD }, recipe: ['contains(#text, :a)', RARE_WORD] },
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
    const [ms] = await inTurns(test.query.q ? 1 : 9, async () => (await timed(first)).ms);
    const [items, units = 0, usualMs] = await usualRecipe(bench, space, test);
    const deep = test.query.q ? undefined : await deepest(stowage, test.query);
    const target = deep
      ? `${test.combined ? deep.items : against(deep.items, 150)}, ${deep.pages} pages`
      : `${against(stats.readUnits / units, 0.25, '×')} the units`;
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

async function writeUnits(
  bench: Bench,
  space: string,
  name: string,
  bytes: Buffer,
  labels: (n: number) => ReturnType<typeof labelsFor>,
): Promise<number> {
  const UPLOADS = 300;
  const { table, spent } = metered(bench.services.table);
  const services = {
    ...bench.services,
    table,
    notices: { send: () => Promise.resolve(), retryIn: () => Promise.resolve() },
  };
  const { write } = process.stdout;
  process.stdout.write = () => true;
  for (let n = 0; n < UPLOADS; n++) {
    const caller = {
      ...bench.caller(space),
      userAgent:
        'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.0 Safari/605.1.15',
    };
    const [file] = await startUploads({ ...services, grace: 60_000 }, caller, {
      files: [{ name, size: bytes.length, ...labels(n) }],
    });
    if (!file || file instanceof Problem) throw new Error(file?.message);
    await put(services.storage.incoming, incomingKey(file), bytes);
    await validate(services, { ...file, arrivedAt: Date.now() });
  }
  process.stdout.write = write;
  return spent.units / UPLOADS;
}

export async function catalog(bench: Bench): Promise<void> {
  const random = createRandom(1);
  const same = labelsFor(random);
  const picture = await sharp({
    create: {
      width: 64,
      height: 48,
      channels: 3,
      background: 'teal',
      noise: { type: 'gaussian', mean: 128, sigma: 60 },
    },
  })
    .jpeg()
    .toBuffer();
  const LABELS: Record<string, (n: number) => typeof same> = {
    'the same three tags and folder': () => same,
    'three of 200 tags, one of 100 folders': () => labelsFor(random),
    'three tags and a folder never seen before': (n) => ({
      ...same,
      folder: `projects/p${n}`,
      tags: ['a', 'b', 'c'].map((tag) => `tag-${tag}${n}`),
    }),
  };
  const rows = [];
  for (const [label, labels] of Object.entries(LABELS)) {
    const document = await writeUnits(
      bench,
      `text-${rows.length}`,
      'report-104233.csv',
      Buffer.from('a,b\n'),
      labels,
    );
    rows.push([
      label,
      against(document, 30),
      against(
        await writeUnits(bench, `photo-${rows.length}`, 'IMG_104233.jpg', picture, labels),
        30,
      ),
    ]);
  }
  table(['write units an upload', 'a document', 'a photo'], rows);

  for (const files of [10_000, 100_000]) await queries(bench, files);
}
