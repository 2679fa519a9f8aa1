import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { listen, LOOPBACK, readBody } from '../http.js';
import { reportEnd, reportTimeout, type FunctionOptions } from './host.js';

export interface Task {
  /** The `index.mjs` of AWS's runtime client, `aws-lambda-ric`. */
  client: string;
  /** The function's zip, unpacked. */
  root: string;
  /** The one folder that it may write to. */
  scratch: string;
}

export interface Instance {
  /** One call at a time. It settles once the instance can take the next, or has ended. */
  invoke(event: unknown): Promise<unknown>;
  isAlive(): boolean;
}

/** What a machine says of itself. sharp reads these to learn which C library it runs on. */
const SYSTEM_PATHS = ['/proc', '/sys', '/usr/bin/ldd'];

/** Node itself keeps the function from reading anything but its zip, and from writing there. */
const confinement = ({ client, root, scratch }: Task): string[] => [
  '--permission',
  ...[root, scratch, dirname(client), ...SYSTEM_PATHS].map((path) => `--allow-fs-read=${path}`),
  `--allow-fs-write=${scratch}`,
  '--allow-addons',
  '--allow-child-process',
];

const runtimeVariables = (
  { name, handler, memorySize }: FunctionOptions,
  { root, scratch }: Task,
  port: number,
): Record<string, string> => ({
  _HANDLER: handler,
  AWS_EXECUTION_ENV: 'AWS_Lambda_nodejs24.x',
  AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(memorySize),
  AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
  AWS_LAMBDA_LOG_GROUP_NAME: `/aws/lambda/${name}`,
  AWS_LAMBDA_LOG_STREAM_NAME: randomUUID(),
  AWS_LAMBDA_RUNTIME_API: `${LOOPBACK}:${port}`,
  LAMBDA_TASK_ROOT: root,
  LANG: 'en_US.UTF-8',
  TMPDIR: scratch,
  TZ: ':UTC',
  // The confinement's flags each log a warning, also in the inspector, which inherits them.
  NODE_OPTIONS: '--disable-warning=SecurityWarning',
  // The client's native poller crashes against any Runtime API but Lambda's own.
  AWS_LAMBDA_NODEJS_USE_ALTERNATIVE_CLIENT_1: 'true',
});

/** Starts one process of a function under AWS's runtime client, and plays Lambda's Runtime API to it. */
export async function startInstance(options: FunctionOptions, task: Task): Promise<Instance> {
  /** The client's open request for the next event. */
  let asking: ServerResponse | undefined;
  let outcome: { failed: boolean; body: string } | undefined;
  let cause: Error | undefined;
  let wake = (): void => undefined;
  const idleOrEnded = (): Promise<void> => new Promise((resolve) => (wake = resolve));

  const api = await listen(0, async (request, response) => {
    if (request.url?.endsWith('/next')) {
      asking = response;
      // Lambda freezes an idle function, and with it whatever the function did not wait for.
      child.kill('SIGSTOP');
      return wake();
    }
    outcome = {
      failed: !request.url?.endsWith('/response'),
      body: String(await readBody(request)),
    };
    response.writeHead(202).end();
  });
  const { port } = api.address() as AddressInfo;
  // A frozen process cannot notice that the stack has gone, so the kernel is to end it then.
  const command = ['--pdeathsig=KILL', process.execPath, ...confinement(task), task.client];
  const child = spawn('setpriv', command, {
    cwd: task.root,
    env: { ...options.env, ...runtimeVariables(options, task, port) },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  for (const input of [child.stdout, child.stderr])
    createInterface({ input }).on('line', (line) => options.onLog(`${line}\n`));
  child.on('exit', () => {
    cause ??= reportEnd(options, 'crashed', outcome?.failed ? outcome.body : undefined);
    api.close().closeAllConnections();
    wake();
  });

  await Promise.all([idleOrEnded(), once(child, 'spawn')]);
  if (cause) throw cause;

  return {
    isAlive: () => !cause,
    async invoke(event) {
      outcome = undefined;
      child.kill('SIGCONT');
      asking
        ?.writeHead(200, {
          'lambda-runtime-aws-request-id': randomUUID(),
          'lambda-runtime-deadline-ms': Date.now() + options.timeout * 1000,
          'lambda-runtime-invoked-function-arn': `arn:aws:lambda:local:0:function:${options.name}`,
        })
        .end(JSON.stringify(event));
      const timer = setTimeout(() => {
        cause = reportTimeout(options);
        child.kill('SIGKILL');
      }, options.timeout * 1000);
      await idleOrEnded();
      clearTimeout(timer);
      return resultOf(outcome, cause);
    },
  };
}

function resultOf(outcome?: { failed: boolean; body: string }, cause?: Error): unknown {
  if (!outcome || outcome.failed) throw cause ?? new Error(outcome?.body);
  return JSON.parse(outcome.body);
}
