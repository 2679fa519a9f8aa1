import { spawn, type ChildProcess } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { checkClaims } from '../client/claims.js';
import { createClient, type Meta, type Stowage } from '../client/index.js';
import type { WellSpelt } from '../client/misspellings.js';
import { mintToken, type Claims } from '../client/server.js';

// `stowage/testing`. The stack runs in a process of its own, out of reach of a test runner's sandbox and fake timers.

export interface StartOptions {
  /** What `stowage.yml` would hold, or the path of such a file. */
  settings?: object | string;
}

export interface RunningStowage {
  url: string;
  /** Signs this stack's tokens. */
  secret: string;
  webhookSecret: string;
  client<M = Meta>(claims: Claims & WellSpelt): Stowage<M>;
  /** Ends the stack and removes all that it stored. It also ends with this process. */
  stop(): Promise<void>;
}

const ATTEMPTS = 20;

/** Gives what the command said where it ends instead. */
function launch(env: NodeJS.ProcessEnv): Promise<ChildProcess | string> {
  const command = join(import.meta.dirname, '../../cli.js');
  const child = spawn(process.execPath, [command, 'dev', '--json'], {
    env,
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  let complaint = '';
  child.stderr?.on('data', (text: Buffer) => (complaint += String(text)));
  return new Promise((resolve, reject) => {
    child.stdout?.once('data', () => resolve(child));
    child.on('close', () => resolve(complaint.trim())).on('error', reject);
  });
}

/** Another program may take a port between any look and its use, so the stack just tries. */
async function launchOnFreePorts(
  env: NodeJS.ProcessEnv,
): Promise<{ child: ChildProcess; port: number }> {
  for (let attempt = 1; ; attempt++) {
    // Above the ports that fetch refuses, and below those that the system hands out.
    const port = 11_000 + 5 * randomInt(4000);
    const child = await launch({ ...env, STOWAGE_PORT: String(port) });
    if (typeof child !== 'string') return { child, port };
    if (attempt === ATTEMPTS || !/already in use|EADDRINUSE/.test(child))
      throw new Error(`Stowage did not start. ${child}`);
  }
}

/**
 * Starts an empty local stack of its own, in a few seconds.
 * @example const stack = await startStowage(); await stack.client({ sub: 'ada' }).upload(file); await stack.stop();
 */
export async function startStowage({ settings = {} }: StartOptions = {}): Promise<RunningStowage> {
  const data = mkdtempSync(join(tmpdir(), 'stowage-'));
  const remove = (): void => rmSync(data, { recursive: true, force: true, maxRetries: 5 });
  const config = typeof settings === 'string' ? resolve(settings) : join(data, 'stowage.json');
  if (typeof settings !== 'string') writeFileSync(config, JSON.stringify(settings));
  const [secret, webhookSecret] = [
    randomBytes(32).toString('hex'),
    `whsec_${randomBytes(24).toString('base64')}`,
  ];
  // An application's own variables may point at another stack, and a test runner's at its own loaders.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(STOWAGE_|NODE_OPTIONS$)/.test(name),
  );
  const { child, port } = await launchOnFreePorts({
    ...Object.fromEntries(inherited),
    ...{
      STOWAGE_DATA: data,
      STOWAGE_CONFIG: config,
      STOWAGE_JWT_SECRET: secret,
      STOWAGE_WEBHOOK_SECRET: webhookSecret,
    },
  }).catch((error: unknown) => {
    remove();
    throw error;
  });

  const url = `http://127.0.0.1:${port}`;
  return {
    ...{ url, secret, webhookSecret },
    client(claims) {
      // Here, so that a mistake is reported where it was made and not at the first request.
      checkClaims(claims, 'claims');
      return createClient({ url, token: () => mintToken({ ...claims, secret }) });
    },
    async stop() {
      if (child.exitCode === null && child.signalCode === null && child.kill())
        await once(child, 'close');
      remove();
    },
  };
}
