import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { MiB } from '../../lib/contract/limits.js';
import { remove } from '../../lib/platform/storage/bucket.js';
import { arrive } from '../arrival.js';
import { against, median, table } from '../report.js';
import type { Bench } from '../stack.js';

const TEXT = Buffer.alloc(MiB, 'Cádiz,12345,ab\n');

/** Writing back or freeing the last step's bytes must not fall into the next one's time. */
async function settleDisk(): Promise<void> {
  await sleep(300);
  spawnSync('sync');
}

export async function validation(bench: Bench): Promise<void> {
  const stowage = bench.connect('bench');
  const rows = [];
  for (const [label, size, name, block] of [
    ['100 MiB', 100, 'a.bin'],
    ['1 GiB', 1024, 'a.bin'],
    ['1 GiB of UTF-8', 1024, 'a.csv', TEXT],
  ] as const) {
    const [validate, hash] = [
      await bench.launch('validate'),
      await bench.launch('validate', 'hash'),
    ];
    const [ours, floors]: [number[], number[]] = [[], []];
    let peak = 0;
    // The first round warms both up, and is not counted.
    for (let round = 0; round <= 5; round++) {
      const { file, key, event } = await arrive(bench, name, round === 0 ? 20 : size, block);
      await settleDisk();
      const floor = await hash.invoke<{ key: string; sha256: string }>({ key });
      await remove(bench.storage.files, floor.result.key);
      await settleDisk();
      const measured = await validate.invoke(event);
      if ((await stowage.get(file.id)).sha256 !== floor.result.sha256)
        throw new Error('The two digests differ.');
      await stowage.purge(file.id);
      peak = measured.peakMiB;
      if (round === 0) continue;
      ours.push(measured.ms);
      floors.push(floor.ms);
    }
    await Promise.all([validate.stop(), hash.stop()]);
    rows.push([
      label,
      median(ours),
      median(floors),
      against(median(ours) / median(floors), 1.15, '×'),
      against(peak, 200),
    ]);
  }
  table(['file', '`validate`, ms', 'floor, ms', 'ratio', 'peak MiB'], rows);
}
