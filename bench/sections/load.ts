import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, filter, type Stowage, type StowageFile } from '../../client/index.js';
import { mintToken } from '../../client/server.js';
import { inPackage } from '../../infra/root.js';
import { figure, table, timed } from '../report.js';
import { startBench, type Bench } from '../stack.js';

const [CLIENTS, SECONDS, QUOTA] = [50, 60, 500];

/** Clients of one space. Their answers are counted beneath their retries, which would hide a 5xx. */
async function countedClients(
  bench: Bench,
  sub: string,
): Promise<{
  clients: Stowage[];
  tally: { requests: number; failures: number; refusals: number };
}> {
  const token = await mintToken({ secret: bench.layout.secrets.jwt, sub });
  const tally = { requests: 0, failures: 0, refusals: 0 };
  async function counting(...request: Parameters<typeof fetch>): Promise<Response> {
    const response = await fetch(...request).catch(() => new Response(null, { status: 599 }));
    tally.requests++;
    if (response.status >= 500) tally.failures++;
    if (response.status === 429) tally.refusals++;
    return response;
  }
  const clients = Array.from({ length: CLIENTS }, () =>
    createClient({ url: bench.layout.urls.api, token, fetch: counting }),
  );
  return { clients, tally };
}

/** All clients edit the same five files, two of which are public. */
async function contend(bench: Bench): Promise<number[]> {
  const { clients, tally } = await countedClients(bench, 'contention');
  const owner = bench.connect('contention');
  const files = await owner.upload(
    [0, 1, 2, 3, 4].map(
      (n) => ({ name: 'a.txt', data: 'text', visibility: n < 2 ? 'public' : 'private' }) as const,
    ),
  );
  const ids = files.map(({ id = '' }) => id);
  const until = Date.now() + SECONDS * 1000;
  let edits = 0;
  await Promise.all(
    clients.map(async (stowage, n) => {
      for (let round = 0; Date.now() < until; round++) {
        await stowage.update(ids[(n + round) % ids.length] ?? '', {
          meta: { [`client${n}`]: round },
        });
        edits++;
      }
    }),
  );
  // Time for the sweeper to send whatever it takes for unsent.
  await sleep(3 * bench.layout.timing.grace * 1000);
  let versions = 0;
  for (const id of ids) versions += (await owner.get(id)).version - 2;
  const events = readFileSync(join(bench.layout.data, 'logs/events.log'), 'utf8')
    .split('\n')
    .filter((line) => line.includes('file.updated') && ids.some((id) => line.includes(id))).length;
  return [edits, versions, events, tally.refusals, tally.failures];
}

/** All clients share one space, which is the hardest case for its counts. */
async function hammer(bench: Bench, quota = Infinity): Promise<(string | number)[]> {
  const { clients, tally } = await countedClients(bench, 'load');
  const expected = new Map<string, StowageFile>();
  const rounds: number[] = [];

  async function round(stowage: Stowage, tag: string): Promise<void> {
    const data = randomBytes(1000).toString('hex');
    const [file] = await stowage.upload(
      { name: `${data.slice(0, 8)}.txt`, data },
      { tags: [tag], visibility: data < '4' ? 'public' : 'private' },
    );
    if (file?.error?.code === 'quota_exceeded')
      return void (await stowage.page({ sort: 'name', count: true }));
    if (file?.status !== 'ready') throw new Error(`An upload ended as ${JSON.stringify(file)}.`);
    if (
      (await stowage.page({ filter: filter`tags has ${tag}`, count: true })).items[0]?.id !==
      file.id
    )
      throw new Error('A query missed a file.');
    expected.set(
      file.id,
      await stowage.update(file.id, { folder: data.slice(0, 2), meta: { edited: true } }),
    );
    if ((await (await stowage.download(file.id)).text()) !== data)
      throw new Error('A download differs.');
  }

  const until = Date.now() + SECONDS * 1000;
  await Promise.all(
    clients.map(async (stowage, n) => {
      while (Date.now() < until) rounds.push((await timed(() => round(stowage, `client-${n}`))).ms);
    }),
  );

  const stowage = bench.connect('load');
  const stored = expected.size;
  for await (const { id, version } of stowage.list())
    if (expected.get(id)?.version === version) expected.delete(id);
  const { files } = await stowage.facets();
  const { stdout } = spawnSync(process.execPath, [inPackage('dist/cli.js'), 'check', '--json'], {
    env: bench.env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const { findings } = JSON.parse(stdout) as { findings: unknown[] };
  if (files !== stored || files > quota)
    throw new Error(`${stored} files were stored, and ${files} counted.`);
  rounds.sort((a, b) => a - b);
  return [
    quota < Infinity ? `${figure(quota)} files` : 'none',
    tally.requests,
    stored,
    tally.failures,
    expected.size,
    findings.length,
    rounds[Math.floor(rounds.length * 0.99)] ?? 0,
  ];
}

export async function load(bench: Bench): Promise<void> {
  const rows = [await hammer(bench)];
  const limited = await startBench({ quota: { files: QUOTA } }, {}, bench.layout.ports.api + 10);
  rows.push(await hammer(limited, QUOTA).finally(() => limited.stop()));
  table(
    [
      'quota',
      'requests',
      'files stored',
      '5xx',
      'lost',
      '`check` findings',
      'slowest 1% of rounds, ms',
    ],
    rows,
  );
  table(['edits of five files', 'versions made', 'events', '429', '5xx'], [await contend(bench)]);
}
