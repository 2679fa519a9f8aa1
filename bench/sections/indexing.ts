import { ensureTable } from '../../infra/local/servers.js';
import { MINUTE, SECOND } from '../../lib/contract/limits.js';
import { tendIndex } from '../../lib/features/indexing/upkeep.js';
import { workOnIndex } from '../../lib/features/indexing/work.js';
import type { IndexOrder } from '../../lib/features/services/messages.js';
import { poll } from '../../lib/platform/aws/waiting.js';
import { toItem } from '../../lib/platform/catalog/files.js';
import { markWrite, readMarks } from '../../lib/platform/catalog/journal.js';
import { createTable, newMeter, type Table } from '../../lib/platform/catalog/table.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import { createRandom, fileAt } from '../dataset.js';
import { against, figure, table, timed } from '../report.js';
import type { Bench } from '../stack.js';
import { withTexts } from '../texts.js';
import { metered } from '../write-units.js';

const TABLE = 'bench-indexing';
const UPLOADS = 5000;

/** Dollars for a million, as in docs/cost.md. A message is sent, received and deleted, and calls a function. */
const PRICES = {
  writeUnit: 0.625,
  readUnit: 0.125,
  write: 5,
  read: 0.4,
  message: 1.4,
  gigabyteSecond: 16.7,
};
const UPLOAD_WITHOUT_INDEX = 74;
const WORKER_GIGABYTES = 3008 / 1024;
/** A mark is written in the change's transaction. */
const MARK_UNITS = 2;

/** What it costs to index documents that come `atOnce` in each round, with the merges and the tidying after them. */
async function costOf(
  bench: Bench,
  atOnce: number,
  rounds: number,
  pause: number,
  first: number,
): Promise<number[]> {
  const [space, random] = [spaceKey('indexing'), createRandom(first + 1)];
  const plain = createTable(TABLE, bench.dynamodb);
  const { table: charged, spent } = metered(plain);
  const [meter, used] = [newMeter(), { writes: 0, reads: 0, messages: 0, ms: 0 }];
  // Metering a write reads its item twice, which is no part of the worker's time.
  let overhead = 0;
  const counted: Table = {
    ...charged,
    get: (key) => (meter.readUnits++, plain.get(key)),
    getMany: (keys) => plain.getMany(keys, meter),
    query: (range) => plain.query(range, meter),
    // A mark is one unit, and in no index.
    write: async (write) => {
      if ('delete' in write) return (spent.units++, plain.write(write));
      const { ms, result } = await timed(() => charged.write(write));
      overhead += (2 * ms) / 3;
      return result;
    },
  };
  function onCall(command: string): void {
    if (command.includes('GetObject')) used.reads++;
    else if (!command.includes('DeleteObject')) used.writes++;
  }
  const orders: IndexOrder[] = [];
  let clock = Date.now() + first * MINUTE;
  const services = {
    ...bench.services,
    ...{ table: counted, now: () => clock, grace: MINUTE },
    storage: { ...bench.storage, files: withTexts(bench.storage.files, onCall) },
    indexing: {
      ...bench.services.indexing,
      send: (order: IndexOrder) => Promise.resolve(void orders.push(order)),
    },
  };

  for (let round = 0; round < rounds; round++) {
    const files = Array.from({ length: atOnce }, (_, at) =>
      fileAt('indexing', first + round * atOnce + at, random),
    );
    await Promise.all(
      files.map((file) =>
        plain.transact([{ put: toItem({ ...file, extracted: {} }) }, markWrite(file, clock)]),
      ),
    );
    orders.push({ space });
    for (let order = orders.shift(); order; order = orders.shift()) {
      used.messages++;
      used.ms += (await timed(() => workOnIndex(services, order))).ms;
    }
    clock += pause;
    if (((round + 1) * pause) % MINUTE === 0) await tendIndex(services, space);
  }
  const uploads = atOnce * rounds;
  const each = [
    spent.units + MARK_UNITS * uploads,
    meter.readUnits,
    used.writes,
    used.reads,
    used.messages,
    ((used.ms - overhead) / SECOND) * WORKER_GIGABYTES,
  ].map((total) => total / uploads);
  return [
    ...each,
    Object.values(PRICES).reduce((sum, price, at) => sum + price * (each[at] ?? 0), 0),
  ];
}

async function freshness(bench: Bench): Promise<void> {
  const stowage = bench.connect('fresh');
  await stowage.upload({ name: 'note.txt', data: 'The heron left at dawn.' });
  const found = await timed(() =>
    poll(
      30,
      () => stowage.page({ text: 'heron' }),
      ({ items }) => items.length > 0,
    ),
  );
  const marks = (): Promise<unknown[]> => readMarks(bench.services.table, spaceKey('fresh'), 1);
  const indexed = await timed(() => poll(30, marks, ({ length }) => length === 0));
  console.log(
    `\nA document is found ${against(found.ms / SECOND, 30, ' s')} after it is ready,`,
    `and is in the stored index after ${figure((found.ms + indexed.ms) / SECOND)} s.`,
  );
}

export async function indexing(bench: Bench): Promise<void> {
  await freshness(bench);
  await ensureTable(bench.dynamodb, TABLE);
  const bulk = await costOf(bench, 100, UPLOADS / 100, 5 * SECOND, 0);
  const lone = await costOf(bench, 1, 30, 2 * MINUTE, UPLOADS);
  const share = (costs: number[]): number => (100 * (costs.at(-1) ?? 0)) / UPLOAD_WITHOUT_INDEX;
  table(
    [
      'for each document',
      'write units',
      'read units',
      'S3 writes and lists',
      'S3 reads',
      'messages',
      'GB-seconds',
      'dollars a million',
      'added',
    ],
    [
      ['20 a second', ...bulk, against(share(bulk), 15, '%')],
      ['alone', ...lone, `${figure(share(lone))}%`],
    ],
  );
}
