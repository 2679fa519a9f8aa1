import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { build } from 'esbuild';
import { createClient, type Stowage } from '../client/index.js';
import { mintToken } from '../client/server.js';
import { functionBuild } from '../infra/build/functions.js';
import { localClients } from '../infra/local/clients.js';
import { environmentOf } from '../infra/local/environment.js';
import { httpEvent } from '../infra/local/gateway.js';
import { readLayout, type Layout } from '../infra/local/layout.js';
import { inPackage } from '../infra/root.js';
import { readService } from '../infra/template.js';
import { createInspector } from '../lib/content/inspector/inspector.js';
import type { Needs } from '../lib/features/services/services.js';
import { createTable } from '../lib/platform/catalog/table.js';
import { bucketsOn } from '../lib/platform/storage/storage.js';
import type { Caller } from '../lib/rules/access/caller.js';
import { spaceKey } from '../lib/rules/file/ids.js';
import { parseSettings } from '../lib/rules/settings/schema.js';
import type { Measured } from './host.js';

export interface Process {
  /** It throws at a status from `failsFrom` up, which is 400 unless a refusal is expected. */
  invoke<Result>(event: unknown, failsFrom?: number): Promise<Measured<Result>>;
  stop(): Promise<void>;
}

export interface RequestParts {
  id?: string;
  /** The path's parameters other than `id`. */
  params?: Record<string, string>;
  query?: string;
  headers?: Record<string, string>;
  body?: object;
}

export interface Bench extends ReturnType<typeof localClients> {
  layout: Layout;
  env: NodeJS.ProcessEnv;
  /** Its incoming bucket raises no events, and its queues lead nowhere, so the stack's own functions keep out of a measurement. */
  services: Needs<'storage' | 'inspector' | 'notices' | 'exports' | 'jobs' | 'indexing'>;
  caller(space: string): Caller;
  connect(space: string): Stowage;
  /** A request of API Gateway's, with a token for the space. */
  request(space: string, routeKey: string, more?: RequestParts): Promise<object>;
  /** The function's bundle or, in its environment, a handler of bench/baselines bundled the same way. `checkout` is where to take the bundle from. */
  launch(name: string, baseline?: string, checkout?: string, env?: object): Promise<Process>;
  stop(): Promise<void>;
}

const QUIET_BUCKET = 'bench-incoming';
const nowhere = { send: () => Promise.resolve(), retryIn: () => Promise.resolve() };

export async function startBench(
  more: object = {},
  variables: Record<string, string> = {},
  port = Number(process.env.STOWAGE_PORT ?? 14_000),
): Promise<Bench> {
  const settings = { policies: { default: { visibility: ['private', 'public'] } }, ...more };
  const data = mkdtempSync(join(tmpdir(), 'stowage-bench-'));
  const env = {
    ...variables,
    STOWAGE_PORT: String(port),
    STOWAGE_DATA: data,
    STOWAGE_CONFIG: join(data, 'stowage.json'),
  };
  writeFileSync(env.STOWAGE_CONFIG, JSON.stringify(settings));
  const layout = readLayout(env);
  const stack = spawn(process.execPath, [inPackage('dist/cli.js'), 'dev'], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(stack, 'exit');
  process.once('exit', () => stack.kill());
  await Promise.race([
    once(stack.stdout, 'data'),
    exited.then(() => Promise.reject(new Error('The stack did not start.'))),
  ]);

  const clients = localClients(layout);
  await clients.s3.send(new CreateBucketCommand({ Bucket: QUIET_BUCKET }));
  const storage = bucketsOn(
    {
      incoming: QUIET_BUCKET,
      files: layout.names.files,
    },
    clients.s3,
  );
  const tokens = new Map<string, Promise<string>>();
  const tokenFor = (sub: string): Promise<string> =>
    tokens.get(sub) ??
    (tokens.set(sub, mintToken({ secret: layout.secrets.jwt, sub })), tokenFor(sub));
  const built = new Set<string>();

  return {
    ...clients,
    layout,
    env,
    services: {
      settings: parseSettings(settings),
      table: createTable(layout.names.table, clients.dynamodb),
      storage,
      inspector: createInspector(inPackage('dist/functions/validate-inspector.mjs')),
      ...{ notices: nowhere, exports: nowhere, jobs: nowhere, indexing: nowhere },
      now: Date.now,
      grace: 3_600_000,
    },
    caller: (sub) => ({
      sub,
      spaceName: sub,
      space: spaceKey(sub),
      scopes: ['read', 'write', 'delete'],
      narrowing: {},
    }),
    connect: (space) => createClient({ url: layout.urls.api, token: () => tokenFor(space) }),

    async request(space, routeKey, { id, params, query = '', headers: given, body } = {}) {
      const [method, path] = routeKey.split(' ');
      const headers = { authorization: `Bearer ${await tokenFor(space)}`, ...given };
      return {
        ...httpEvent({ method, url: `${path}?${query}`, headers }, routeKey),
        pathParameters: { id, ...params },
        body: JSON.stringify(body),
      };
    },

    async launch(name, baseline, checkout = inPackage(), env = {}) {
      const folder = join(
        checkout,
        baseline ? 'node_modules/.cache/stowage/baselines' : 'dist/functions',
      );
      if (baseline && !built.has(baseline))
        await build(functionBuild(inPackage(`bench/baselines/${baseline}.ts`), folder, baseline));
      if (baseline) built.add(baseline);
      const child = fork(
        new URL('host.js', import.meta.url),
        [pathToFileURL(join(folder, `${baseline ?? name}.mjs`)).href],
        {
          env: {
            ...environmentOf(readService(), name, layout),
            STOWAGE_INCOMING_BUCKET: QUIET_BUCKET,
            ...env,
          },
          stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
          serialization: 'advanced',
        },
      );
      const ended = once(child, 'exit');
      const crashed = ended.then(() => Promise.reject(new Error(`${baseline ?? name} crashed.`)));
      const reply = async (): Promise<unknown> =>
        ((await Promise.race([once(child, 'message'), crashed])) as unknown[])[0];
      await reply();
      return {
        async invoke<Result>(event: unknown, failsFrom = 400) {
          child.send(event as object);
          const measured = (await reply()) as Measured<Result>;
          const { statusCode = 200, batchItemFailures = [] } = (measured.result ?? {}) as {
            statusCode?: number;
            batchItemFailures?: [];
          };
          if (statusCode >= failsFrom || batchItemFailures.length > 0)
            throw new Error(`${name} failed: ${JSON.stringify(measured.result)}`);
          return measured;
        },
        stop: async () => void (child.kill() && (await ended)),
      };
    },

    async stop() {
      for (const client of [clients.s3, clients.dynamodb]) client.destroy();
      stack.kill();
      await exited;
      rmSync(data, { recursive: true });
    },
  };
}

export const queueEvent = (message: object): object => ({
  Records: [
    {
      messageId: 'm',
      receiptHandle: 'r',
      body: JSON.stringify(message),
      attributes: { ApproximateReceiveCount: '1' },
    },
  ],
});
