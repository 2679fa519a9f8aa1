import sharp from 'sharp';
import { httpEvent } from '../../infra/local/gateway.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import { against, inTurns, table } from '../report.js';
import type { Bench } from '../stack.js';

const SPACE = 'bench';
const [COLD_ROUNDS, WARM_ROUNDS] = [21, 1000];

export async function functions(bench: Bench): Promise<void> {
  const stowage = bench.connect(SPACE);
  // A file a round, so that no signature comes from memory.
  const files = await stowage.upload(
    Array.from({ length: WARM_ROUNDS }, () => ({ name: 'a.txt', data: 'text' })),
  );
  const data = await sharp({ create: { width: 400, height: 300, channels: 3, background: 'teal' } })
    .jpeg()
    .toBuffer();
  const [picture] = await stowage.upload({ name: 'a.jpg', data });
  const idAt = (round: number): string => files[round]?.id ?? '';
  const bare = (round: number): object => ({
    space: spaceKey(SPACE),
    id: idAt(round),
    key: new URL(picture?.url ?? '').pathname.slice(1),
    body: '{"name":"a.txt","size":4}',
  });

  const events: Record<string, (round: number) => Promise<object>> = {
    uploads: () =>
      bench.request(SPACE, 'POST /v1/uploads', { body: { files: [{ name: 'a.txt', size: 4 }] } }),
    files: (round) => bench.request(SPACE, 'GET /v1/files/{id}', { id: idAt(round) }),
    download: (round) => bench.request(SPACE, 'GET /v1/files/{id}/content', { id: idAt(round) }),
    async render(round) {
      const { url } = await stowage.link(picture?.id ?? '', {
        image: { w: 100 + round, format: 'webp' },
      });
      return httpEvent({ method: 'GET', url: new URL(url).pathname, headers: {} });
    },
  };

  async function cold(name: string, event: object, baseline?: string): Promise<number> {
    const process = await bench.launch(name, baseline);
    return (await process.invoke(event).finally(() => process.stop())).ms;
  }

  const rows = [];
  for (const [name, eventAt] of Object.entries(events)) {
    const [ours = 0, floor = 0] = await inTurns(
      COLD_ROUNDS,
      async (round) => cold(name, await eventAt(round)),
      (round) => cold(name, bare(round), name === 'files' ? 'download' : name),
    );
    rows.push([
      `cold \`${name}\``,
      ours,
      floor,
      against(ours / floor, name === 'render' ? 1.25 : 1.1, '×'),
    ]);
  }
  for (const [name, label, target] of [
    ['download', 'warm redirect', 1.1],
    ['uploads', 'warm `POST /v1/uploads`', 1.2],
  ] as const) {
    const processes = [await bench.launch(name), await bench.launch(name, name)] as const;
    const [ours = 0, floor = 0] = await inTurns(
      WARM_ROUNDS,
      async (round) => (await processes[0].invoke(await events[name]?.(round))).ms,
      async (round) => (await processes[1].invoke(bare(round))).ms,
    );
    await Promise.all(processes.map((process) => process.stop()));
    rows.push([label, ours, floor, against(ours / floor, target, '×')]);
  }
  table(['', 'Stowage, ms', 'bare, ms', 'ratio'], rows);
}
