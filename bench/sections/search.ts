import { setTimeout as sleep } from 'node:timers/promises';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { ensureTable } from '../../infra/local/servers.js';
import { MiB } from '../../lib/contract/limits.js';
import type { FilePage } from '../../lib/contract/listing.js';
import { workOnIndex } from '../../lib/features/indexing/work.js';
import type { IndexOrder } from '../../lib/features/services/messages.js';
import { toItem } from '../../lib/platform/catalog/files.js';
import { readManifest } from '../../lib/platform/catalog/manifest.js';
import { createTable, type Item } from '../../lib/platform/catalog/table.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import type { StoredFile } from '../../lib/rules/file/record.js';
import { loadSpace, RARE_WORD } from '../dataset.js';
import { delayed, type Delayed } from '../delay.js';
import { against, figure, median, table, timed } from '../report.js';
import type { Bench, Process } from '../stack.js';
import { COMMONEST, SELDOM, withTexts, wordsAt } from '../texts.js';

const FILES = Number(process.env.BENCH_FILES ?? 100_000);
const PAGE = 50;
const S3_DELAY_MS = 25;
/** The stack's own functions know neither, and so keep out. In their bucket, the sweeper would take the index for an orphan. */
const [TABLE, BUCKET] = ['bench-search', 'bench-search'];
const SPACE = 'search';
const SHA256 = 'ab'.repeat(32);

interface Case {
  query: Record<string, string>;
  /** What the query means, said without the product: a match's rank, the highest first, or false. */
  rank(file: StoredFile, words: string[]): number | boolean;
}

function relevance(words: string[], word: string): number | false {
  const times = words.filter((one) => one === word).length;
  return times > 0 && Math.min(times, 3);
}

const CASES: Record<string, Case> = {
  "`meta.orderId = 'o77'`": {
    query: { filter: "meta.orderId = 'o77'" },
    rank: ({ meta }) => meta.orderId === 'o77',
  },
  '`sha256 = …`': {
    query: { filter: `sha256 = '${SHA256}'` },
    rank: ({ sha256 }) => sha256 === SHA256,
  },
  "`owner = 'user-7'`": {
    query: { filter: "owner = 'user-7'" },
    rank: ({ owner }) => owner === 'user-7',
  },
  'a folder with its subfolders': {
    query: { filter: "folder under 'projects/p60'" },
    rank: ({ folder }) => folder.startsWith('projects/p60/'),
  },
  'two rare tests joined by `or`': {
    query: { filter: "tags has 'rare' or type = 'audio/mpeg'" },
    rank: ({ tags, type }) => tags.includes('rare') || type === 'audio/mpeg',
  },
  'a common type and a rare tag': {
    query: { filter: "type = 'image/jpeg' and tags has 'rare'" },
    rank: ({ tags, type }) => tags.includes('rare') && type === 'image/jpeg',
  },
  '`q` with no match': { query: { q: 'zeppelin' }, rank: () => false },
  '`q`, 1 in 1,000': { query: { q: RARE_WORD }, rank: ({ name }) => name.includes(RARE_WORD) },
  '`sort=-meta.rating`': {
    query: { sort: '-meta.rating' },
    rank: ({ meta }) => Number(meta.rating),
  },
  '`meta.rating >= 4`': {
    query: { filter: 'meta.rating >= 4' },
    rank: ({ meta }) => Number(meta.rating) >= 4,
  },
  '`text`, a rare word': { query: { text: SELDOM }, rank: (_, words) => relevance(words, SELDOM) },
  '`text`, the commonest word': {
    query: { text: COMMONEST },
    rank: (_, words) => relevance(words, COMMONEST),
  },
};

type Expected = { id: string; rank: number }[];

/** None of these queries reads the table's own indexes, and filling them would make the load ten times slower. */
function recordAlone(file: StoredFile): Item[] {
  const item = toItem(file);
  for (const key of ['kv', 'kt', 'km', 'kf']) delete item[key];
  return [item];
}

async function load(bench: Bench): Promise<Map<Case, Expected>> {
  const expected = new Map(Object.values(CASES).map((one): [Case, Expected] => [one, []]));
  function adjust(plain: StoredFile, index: number): StoredFile {
    const hasText = ['application/pdf', 'text/csv'].includes(plain.type) || index % 1000 === 11;
    const file: StoredFile = {
      ...plain,
      owner: `user-${index % 500}`,
      folder: `${plain.folder}/part-${index % 7}`,
      meta: { ...plain.meta, orderId: `o${index % (FILES / 5)}` },
      sha256: index === FILES / 4 ? SHA256 : plain.sha256,
      extracted: hasText ? {} : undefined,
    };
    const words = hasText ? wordsAt(index) : [];
    for (const [one, matches] of expected) {
      const rank = Number(one.rank(file, words));
      if (rank > 0) matches.push({ id: file.id, rank });
    }
    return file;
  }
  await ensureTable(bench.dynamodb, TABLE);
  await loadSpace(bench.dynamodb, TABLE, SPACE, FILES, adjust, recordAlone);
  return expected;
}

/** As for a space of the first release: the worker's own code builds it from the table. */
async function buildIndex(bench: Bench): Promise<void> {
  await bench.s3.send(new CreateBucketCommand({ Bucket: BUCKET }));
  const space = spaceKey(SPACE);
  const orders: IndexOrder[] = [{ space }];
  const services = {
    ...bench.services,
    table: createTable(TABLE, bench.dynamodb),
    storage: { ...bench.storage, files: withTexts({ ...bench.storage.files, name: BUCKET }) },
    indexing: {
      ...bench.services.indexing,
      send: (order: IndexOrder) => Promise.resolve(void orders.push(order)),
    },
  };
  let longest = 0;
  const { ms } = await timed(async () => {
    for (const order of orders)
      longest = Math.max(longest, (await timed(() => workOnIndex(services, order))).ms);
  });
  const { segments } = await readManifest(services.table, space);
  console.log(
    `\n${figure(FILES)} files were indexed in ${figure(ms / 1000)} s, the longest step in ${figure(longest / 1000)} s,`,
    `within ${figure(process.resourceUsage().maxRSS / 1024)} MiB.`,
    `Segments, in MiB: ${segments.map(({ bytes }) => figure(bytes / MiB)).join(', ')}.`,
  );
}

async function measure(
  bench: Bench,
  s3: Delayed,
  { query }: Case,
  expected: Expected,
): Promise<(string | number)[]> {
  const env = { STOWAGE_TABLE: TABLE, STOWAGE_FILES_BUCKET: BUCKET, AWS_ENDPOINT_URL_S3: s3.url };
  const launch = (): Promise<Process> => bench.launch('files', undefined, undefined, env);
  let process = await launch();
  const ids = expected
    .toReversed()
    .sort((a, b) => b.rank - a.rank)
    .map(({ id }) => id);

  async function ask(
    from: number,
    cursor = '',
  ): Promise<{ page: FilePage; ms: number; peakMiB: number; reads: number }> {
    const search = String(
      new URLSearchParams({ ...query, cursor, limit: String(PAGE), count: 'true' }),
    );
    const before = s3.calls.length;
    const event = await bench.request(SPACE, 'GET /v1/files', { query: search });
    const { result, ms, peakMiB } = await process.invoke<{ body: string }>(event);
    const page = JSON.parse(result.body) as FilePage;
    const isRight =
      String(page.items.map(({ id }) => id)) === String(ids.slice(from, from + PAGE)) &&
      page.total?.exact === true &&
      page.total.value === ids.length &&
      page.stats.objectReads === s3.calls.length - before;
    if (!isRight || page.partial) throw new Error(`The answer to ${search} is wrong.`);
    return { page, ms, peakMiB, reads: s3.calls.length - before };
  }

  const cold = await ask(0);
  const colds = [cold];
  while (colds.length < 3) {
    await process.stop();
    process = await launch();
    colds.push(await ask(0));
  }
  const again = [];
  for (let round = 0; round < 7; round++) again.push(await ask(0));
  const next = cold.page.next ? await ask(PAGE, cold.page.next) : undefined;
  await process.stop();
  return [
    ids.length,
    against(cold.page.stats.itemsRead, 150),
    against(cold.reads, 60),
    against(Math.max(...again.map(({ reads }) => reads)), 0),
    against(median(colds.map(({ ms }) => ms)), 1500),
    against(median(again.map(({ ms }) => ms)), 100),
    next ? `${figure(next.ms)}, ${next.reads} reads` : '',
    against(Math.max(...[...again, next ?? cold].map(({ peakMiB }) => peakMiB)), 400),
  ];
}

export async function search(bench: Bench): Promise<void> {
  const expected = await load(bench);
  await buildIndex(bench);
  // The disk is still busy for a while.
  await sleep(5000);
  const s3 = await delayed(bench.layout.urls.s3, S3_DELAY_MS);
  const rows = [];
  for (const [label, one] of Object.entries(CASES))
    rows.push([label, ...(await measure(bench, s3, one, expected.get(one) ?? []))]);
  s3.close();
  table(
    [
      'query',
      'matches',
      'items',
      'S3 reads, cold',
      'repeated',
      'cold, ms',
      'repeated, ms',
      'next page, ms',
      'peak MiB',
    ],
    rows,
  );
}
