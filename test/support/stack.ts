import { spawn } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll } from '@jest/globals';
import { readLayout } from '../../infra/local/layout.js';
import { inPackage } from '../../infra/root.js';
import { callAws, deadLettersOf } from './queues.js';
import { spaceOn } from './space.js';

export const SECRET = 'a secret for tests only';

/** `npm run test:real` runs the same suite on the packaged zips, and on other servers. */
export const onRealServers = Boolean(process.env.STOWAGE_S3_ENDPOINT);

const isFree = (port) =>
  new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });

/** Each jest worker has a range of its own, below the ports that the system hands out. */
export async function freePorts() {
  for (;;) {
    const first =
      20_000 + (Number(process.env.JEST_WORKER_ID ?? 0) % 6) * 2000 + randomInt(200) * 10;
    if ((await Promise.all([0, 1, 2, 3, 4].map((step) => isFree(first + step)))).every(Boolean))
      return first;
  }
}

export const scratchFolder = () => mkdtempSync(join(tmpdir(), 'stowage-test-'));

export async function eventually(check, seconds = 60) {
  for (const deadline = Date.now() + seconds * 1000; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** Runs a program to its end. */
export async function run(program, args, options = {}) {
  const child = spawn(program, args, {
    env: process.env,
    ...options,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const [code] = await once(child, 'close');
  return { code, ...output };
}

export const stowage = (args, options) =>
  run(process.execPath, [inPackage('dist/cli.js'), ...args], options);

/** The real local stack, in a process of its own, for the tests of one file. `settings` may be a function. */
export function useStack(settings = {}, env = {}) {
  let child;
  const stack = {
    url: '',
    output: '',
    env: {},
    layout: undefined,
    space: (claims) => spaceOn(stack.url, SECRET, claims),
    log: (name) => {
      const path = join(stack.env.STOWAGE_DATA, 'logs', `${name}.log`);
      return existsSync(path) ? readFileSync(path, 'utf8') : '';
    },
    /** The bodies of the messages in a dead-letter queue. */
    deadLetters: (name) => deadLettersOf(stack, `${name}DeadLetters`),
    /** Puts a message on a queue, as a function or S3 would. */
    enqueue: (name, message) =>
      callAws(stack.layout.urls.services, 'AmazonSQS.SendMessage', {
        QueueUrl: `${name}Queue`,
        MessageBody: JSON.stringify(message),
      }),
    /** Runs `work` while the table's indexes lag behind every write. */
    async withStaleIndexes(work) {
      await callAws(stack.layout.urls.dynamodb, 'Local.HoldIndexes', {});
      try {
        return await work();
      } finally {
        await callAws(stack.layout.urls.dynamodb, 'Local.ReleaseIndexes', {});
      }
    },
    async start() {
      const recording = onRealServers
        ? []
        : ['--require', inPackage('test/support/record-calls.cjs')];
      const args = [...recording, inPackage('dist/cli.js'), 'dev'];
      child = spawn(process.execPath, args, { env: stack.env, stdio: ['ignore', 'pipe', 'pipe'] });
      stack.output = '';
      await new Promise((resolve, reject) => {
        const collect = (text) => (stack.output += text).includes('Ctrl-C') && resolve();
        child.stdout.on('data', collect);
        child.stderr.on('data', collect);
        child.on('close', () => reject(new Error(`The stack did not start:\n${stack.output}`)));
      });
    },
    /** As a deployment of other settings would. */
    async restartWith(changed) {
      await stack.stop();
      writeFileSync(stack.env.STOWAGE_CONFIG, JSON.stringify(changed));
      await stack.start();
    },
    async stop(signal = 'SIGKILL') {
      if (child.exitCode === null && child.signalCode === null && child.kill(signal))
        await once(child, 'close');
      const { STOWAGE_SQS_ENDPOINT: sqs, STOWAGE_NAMESPACE: namespace } = stack.env;
      if (sqs) await fetch(`${sqs}/_expire/${namespace}`, { method: 'POST' });
      return child.exitCode;
    },
  };

  beforeAll(async () => {
    const data = scratchFolder();
    writeFileSync(
      join(data, 'stowage.json'),
      JSON.stringify(typeof settings === 'function' ? await settings() : settings),
    );
    stack.env = {
      ...process.env,
      STOWAGE_PORT: String(await freePorts()),
      STOWAGE_DATA: data,
      STOWAGE_CONFIG: join(data, 'stowage.json'),
      STOWAGE_JWT_SECRET: SECRET,
      ...(onRealServers && { STOWAGE_NAMESPACE: `test-${randomBytes(6).toString('hex')}` }),
      ...env,
    };
    stack.layout = readLayout(stack.env);
    stack.url = stack.layout.urls.api;
    await stack.start();
  });

  afterAll(async () => {
    await stack.stop();
    rmSync(stack.env.STOWAGE_DATA, { recursive: true, force: true });
  });
  return stack;
}
