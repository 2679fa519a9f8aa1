import { randomBytes, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { presignPut } from '../../lib/platform/storage/presign-put.js';
import { against, inTurns, median, table, timed } from '../report.js';
import type { Bench } from '../stack.js';

const [FILES, BYTES, CONCURRENCY] = [500, 4096, 6];

export async function client(bench: Bench): Promise<void> {
  const files = Array.from({ length: FILES }, (_, n) => ({
    name: `${n}.txt`,
    data: randomBytes(BYTES / 2).toString('hex'),
  }));
  const { table: items, storage } = bench.services;
  const sent: number[] = [];

  async function throughClient(round: number): Promise<number> {
    const start = performance.now();
    let lastByteAt = start;
    const onProgress = ({ file }: { file: { result?: unknown } }): void =>
      void (file.result ?? (lastByteAt = performance.now()));
    const { ms, result } = await timed(() =>
      bench.connect(`round-${round}`).upload(files, { concurrency: CONCURRENCY, onProgress }),
    );
    if (result.some(({ status }) => status !== 'ready'))
      throw new Error('Not every file became ready.');
    sent.push(lastByteAt - start);
    // Events are still going out, and must not slow the baseline down.
    await sleep(1500);
    return ms;
  }

  async function bare({ name, data }: (typeof files)[number]): Promise<void> {
    const key = randomUUID();
    await items.write({ put: { pk: '#bare', sk: key, name, size: BYTES } });
    const response = await fetch(await presignPut(storage.incoming, key, BYTES, 60), {
      method: 'PUT',
      body: data,
    });
    if (!response.ok || (await response.text()))
      throw new Error(`A bare PUT got ${response.status}.`);
  }

  const [ours = 0, floor = 0] = await inTurns(
    5,
    throughClient,
    async () => (await timed(() => pMap(files, bare, { concurrency: CONCURRENCY }))).ms,
  );
  table(
    ['500 files to `ready`, ms', 'of that until the last byte, ms', 'bare, ms', 'ratio'],
    [[ours, median(sent), floor, against(ours / floor, 2.5, '×')]],
  );
}
