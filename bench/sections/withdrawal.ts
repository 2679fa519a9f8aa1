import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { table } from '../report.js';
import type { Bench } from '../stack.js';

const FILES = 10_000;
const LONGEST_WAIT_MS = 600_000;

async function stillServed(urls: string[]): Promise<string[]> {
  const isServed = async (url: string): Promise<boolean> =>
    (await fetch(url, { method: 'HEAD' })).ok;
  const served = await pMap(urls, isServed, { concurrency: 16 });
  return urls.filter((_, at) => served[at]);
}

/** Trashes public files that are all in the CDN's cache, and counts those that are still served. */
export async function withdrawal(bench: Bench): Promise<void> {
  const stowage = bench.connect('withdrawal');
  const files = await stowage.upload(
    Array.from({ length: FILES }, (_, n) => ({ name: `${n}.txt`, data: 'text' })),
    { visibility: 'public' },
  );
  const urls = files.map(({ url = '' }) => url);
  const before = (await stillServed(urls)).length;

  const start = Date.now();
  await stowage.batch({ action: 'trash', ids: files.map(({ id = '' }) => id) });
  const trashedAt = Date.now();
  for (
    let left = urls;
    left.length > 0 && Date.now() - trashedAt < LONGEST_WAIT_MS;
    await sleep(500)
  )
    left = await stillServed(left);
  const after = (await stillServed(urls)).length;

  const log = (name: string): string =>
    readFileSync(join(bench.layout.data, 'logs', `${name}.log`), 'utf8');
  table(
    ['served before', 'trashing, s', 'served after', 'invalidations', 'errors logged'],
    [
      [
        before,
        (trashedAt - start) / 1000,
        after,
        log('invalidations').split('\n').length - 1,
        log('functions').split('"level":"error"').length - 1,
      ],
    ],
  );
}
