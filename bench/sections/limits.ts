import { readFileSync } from 'node:fs';
import { httpEvent } from '../../infra/local/gateway.js';
import { inPackage } from '../../infra/root.js';
import { arrive } from '../arrival.js';
import { against, median, table } from '../report.js';
import type { Bench } from '../stack.js';

const SPACE = 'bench';
const ROUNDS = 3;

interface Case {
  label: string;
  /** The function that gets it. */
  name: string;
  event(costly: boolean): Promise<object>;
}

async function formEvent(bench: Bench, tags: number, files: number): Promise<object> {
  const form = new FormData();
  form.set('tags', Array(tags).fill('a').join());
  form.set('policy', 'none');
  for (let n = 0; n < files; n++) form.append('f', new Blob([]), 'a');
  const encoded = new Response(form);
  const event = (await bench.request(SPACE, 'POST /v1/files')) as { headers: object };
  return {
    ...event,
    headers: { ...event.headers, 'content-type': encoded.headers.get('content-type') },
    body: Buffer.from(await encoded.arrayBuffer()).toString('base64'),
    isBase64Encoded: true,
  };
}

async function casesOn(bench: Bench): Promise<Case[]> {
  const stowage = bench.connect(SPACE);
  const note = { name: 'a.txt', data: 'text', meta: { note: 'a'.repeat(8000) } };
  await stowage.upload(Array<typeof note>(10).fill(note));
  const gif = readFileSync(inPackage('test/support/fixtures/200-frames.gif'));
  const [animation] = await stowage.upload({ name: 'a.gif', data: gif });
  const post = (route: string, body: object): Promise<object> =>
    bench.request(SPACE, `POST /v1/${route}`, { body });
  let renditions = 0;

  return [
    {
      label: 'a form of 100,000 tags and 4,000 files',
      name: 'uploads',
      event: (costly) => formEvent(bench, costly ? 100_000 : 1, costly ? 4000 : 1),
    },
    {
      label: 'JSON with 1,000,000 files',
      name: 'uploads',
      event: (costly) => post('uploads', { files: Array(costly ? 1e6 : 1).fill({}) }),
    },
    {
      label: '`like` with 4,000 `?`, on ten values of 8,000 characters',
      name: 'files',
      event: (costly) =>
        post('files/query', { filter: `meta.note like '*${'?'.repeat(costly ? 4000 : 1)}b'` }),
    },
    {
      label: 'an export with a `sort` of 500 KB',
      name: 'files',
      event: (costly) =>
        post('exports', { format: 'csv', sort: `meta.${'a'.repeat(costly ? 500_000 : 1)}` }),
    },
    {
      label: '200 frames padded to 4096 pixels',
      name: 'render',
      async event(costly) {
        const side = (costly ? 4096 : 40) - renditions++;
        const { url } = await stowage.link(animation?.id ?? '', {
          image: { w: side, h: side, fit: 'contain', format: 'webp' },
        });
        return httpEvent({ method: 'GET', url: new URL(url).pathname, headers: {} });
      },
    },
    {
      label: '`<!doctype` and 65,000 spaces',
      name: 'validate',
      event: async (costly) =>
        (await arrive(bench, 'a.txt', Buffer.from(`<!doctype${' '.repeat(costly ? 65_000 : 1)}`)))
          .event,
    },
  ];
}

/** Small inputs that ask for much work, each against an ordinary one of its form in the same warm function. */
export async function limits(bench: Bench): Promise<void> {
  const rows = [];
  for (const { label, name, event } of await casesOn(bench)) {
    const process = await bench.launch(name);
    const [ordinary, costly]: [number[], number[]] = [[], []];
    await process.invoke(await event(false), 500);
    let [peak, status] = [0, 'settled'];
    for (let round = 0; round < ROUNDS; round++) {
      ordinary.push((await process.invoke(await event(false), 500)).ms);
      const { ms, peakMiB, result } = await process.invoke<{ statusCode?: number }>(
        await event(true),
        500,
      );
      costly.push(ms);
      [peak, status] = [peakMiB, String(result.statusCode ?? status)];
    }
    await process.stop();
    const slowest = Math.max(...costly);
    rows.push([
      label,
      status,
      against(slowest, 1000),
      median(ordinary),
      slowest / median(ordinary),
      against(peak, 300),
    ]);
  }
  table(
    ['input', 'answer', 'slowest of three, ms', 'an ordinary one, ms', 'ratio', 'peak MiB'],
    rows,
  );
}
