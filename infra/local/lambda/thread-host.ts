import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { inPackage } from '../../root.js';
import type { FunctionMessage, Invocation } from './function-thread.js';
import { reportEnd, reportTimeout, type FunctionOptions, type Invoke } from './host.js';

interface Call {
  resolve(result: never): void;
  reject(error: Error): void;
  timer: NodeJS.Timeout;
}

function startThread(options: FunctionOptions, onEnd: () => void): Invoke {
  const { name, timeout, env, onLog } = options;
  const workerData = pathToFileURL(inPackage(`dist/functions/${name}.mjs`)).href;
  const thread = new Worker(inPackage('dist/function-thread.js'), { workerData, env });
  const running = new Map<number, Call>();
  let calls = 0;
  let cause: Error | undefined;

  function end(error: Error): void {
    if (cause) return;
    cause = error;
    onEnd();
    void thread.terminate();
    for (const call of running.values()) {
      clearTimeout(call.timer);
      call.reject(error);
    }
  }

  thread
    .on('message', (message: FunctionMessage) => {
      if ('log' in message) return onLog(message.log);
      const call = running.get(message.id);
      running.delete(message.id);
      clearTimeout(call?.timer);
      if (message.error === undefined) call?.resolve(message.result as never);
      else call?.reject(new Error(message.error));
    })
    .on('error', (error: Error) => end(reportEnd(options, 'crashed', error.stack)))
    .on('exit', () => end(cause ?? reportEnd(options, 'exited')));

  return (event) =>
    new Promise((resolve, reject) => {
      const invocation: Invocation = { id: ++calls, event, deadline: Date.now() + timeout * 1000 };
      const timer = setTimeout(() => end(reportTimeout(options)), timeout * 1000);
      running.set(invocation.id, { resolve, reject, timer });
      thread.postMessage(invocation);
    });
}

/**
 * Runs a function's bundle in a thread, started at the first call and again after it has ended. Its
 * calls share that thread, so one that reaches the timeout takes the others with it. That is harsher
 * than Lambda, and far lighter on a laptop than a thread for each call.
 */
export function hostInThread(options: FunctionOptions): Invoke {
  let current: Invoke | undefined;
  return (event) => (current ??= startThread(options, () => (current = undefined)))(event);
}
