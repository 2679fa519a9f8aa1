import type { ExportRequest } from '../../lib/contract/export.js';
import { startExport } from '../../lib/features/exports/lifecycle.js';
import { findExport } from '../../lib/platform/catalog/exports.js';
import { erase } from '../../lib/platform/storage/bucket.js';
import { arrive } from '../arrival.js';
import { loadSpace } from '../dataset.js';
import { against, figure, inTurns, table } from '../report.js';
import { queueEvent, type Bench } from '../stack.js';

const ROUNDS = 3;
const OBJECT_MIB = 4;

/** Each run is in a fresh process, after an empty export that loads the code. */
async function run(
  bench: Bench,
  space: string,
  request: ExportRequest,
  expected: number,
  peaks: number[],
): Promise<number> {
  const process = await bench.launch('export');
  const { services } = bench;
  const order = async (given: ExportRequest): Promise<{ space: string; id: string }> =>
    startExport(services, bench.caller(space), given);
  await process.invoke(queueEvent(await order({ ...request, ids: [] })));
  const job = await order(request);
  const { ms, peakMiB } = await process.invoke(queueEvent(job)).finally(() => process.stop());
  if ((await findExport(services.table, job.space, job.id))?.progress.done !== expected)
    throw new Error('The export is not whole.');
  await erase(bench.storage.files, 'exports/');
  peaks.push(peakMiB);
  return ms;
}

async function archives(bench: Bench): Promise<void> {
  const [validate, stowage] = [await bench.launch('validate'), bench.connect('bench')];
  const files = [];
  for (let n = 0; n < 1024 / OBJECT_MIB; n++) {
    const { file, event } = await arrive(bench, `${n}.bin`, OBJECT_MIB);
    await validate.invoke(event);
    files.push({
      id: file.id,
      key: new URL((await stowage.get(file.id)).url ?? '').pathname.slice(1),
    });
  }
  await validate.stop();

  const rows = [];
  let smaller: number | undefined;
  for (const mib of [100, 1024]) {
    const some = files.slice(0, mib / OBJECT_MIB);
    const peaks: number[] = [];
    async function bare(): Promise<number> {
      const process = await bench.launch('export', 'concatenate');
      await process.invoke({ keys: [] });
      return (
        await process.invoke({ keys: some.map(({ key }) => key) }).finally(() => process.stop())
      ).ms;
    }
    const [ms = 0, floor = 0] = await inTurns(
      ROUNDS,
      () =>
        run(bench, 'bench', { format: 'zip', ids: some.map(({ id }) => id) }, some.length, peaks),
      bare,
    );
    rows.push([
      `${figure(mib)} MiB`,
      ms,
      floor,
      against(ms / floor, 1.5, '×'),
      smaller ? against(ms / smaller, 12, '×') : '',
      against(Math.max(...peaks), 300),
    ]);
    smaller = ms;
  }
  table(['ZIP', 'ms', 'bare copy, ms', 'ratio', 'growth', 'peak MiB'], rows);
}

export async function exports(bench: Bench): Promise<void> {
  await archives(bench);
  const sizes = [10_000, 100_000];
  for (const size of sizes)
    await loadSpace(bench.dynamodb, bench.layout.names.table, String(size), size);
  const rows = [];
  for (const format of ['csv', 'xlsx'] as const) {
    const peaks: number[] = [];
    const [small = 0, large = 0] = await inTurns(
      ROUNDS,
      ...sizes.map((size) => () => run(bench, String(size), { format }, size, peaks)),
    );
    rows.push([
      format.toUpperCase(),
      small,
      large,
      against(large / small, 12, '×'),
      against(Math.max(...peaks), 300),
    ]);
  }
  table(['', '10,000 rows, ms', '100,000 rows, ms', 'growth', 'peak MiB'], rows);
}
