import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { createClient, filter, type Stowage, type StowageFile } from '../../client/index.js';
import { mintToken } from '../../client/server.js';
import { inPackage } from '../../infra/root.js';
import { figure, table, timed } from '../report.js';
import { startBench, type Bench } from '../stack.js';

const [CLIENTS, SECONDS, QUOTA] = [50, 60, 500];

/** All clients share one space, which is the hardest case for its counts. */
async function hammer(bench: Bench, quota = Infinity): Promise<(string | number)[]> {
  const token = await mintToken({ secret: bench.layout.secrets.jwt, sub: 'load' });
  const tally = { requests: 0, failures: 0 };
  // Counted beneath the client, which would hide a 5xx by trying again.
  async function counting(...request: Parameters<typeof fetch>): Promise<Response> {
    const response = await fetch(...request).catch(() => new Response(null, { status: 599 }));
    tally.requests++;
    if (response.status >= 500) tally.failures++;
    return response;
  }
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
    Array.from({ length: CLIENTS }, async (_, n) => {
      const stowage = createClient({ url: bench.layout.urls.api, token, fetch: counting });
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
  const limited = await startBench({ quota: { files: QUOTA } }, bench.layout.ports.api + 10);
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
}
