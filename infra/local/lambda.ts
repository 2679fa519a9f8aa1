import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { inPackage } from '../root.js';
import type { FunctionMessage, Invocation } from './function-thread.js';

export type Invoke = <Result>(event: unknown) => Promise<Result>;

export interface FunctionOptions {
  name: string;
  timeout: number;
  /** All that the function sees. None of the user's own environment, or AWS credentials, gets in. */
  env: Record<string, string>;
  onLog: (text: string) => void;
}

interface Waiting {
  resolve(result: never): void;
  reject(error: Error): void;
}

/** Runs a function's bundle in a thread of its own, started at the first call and again after a crash. */
export function hostFunction({ name, timeout, env, onLog }: FunctionOptions): Invoke {
  const waiting = new Map<number, Waiting>();
  let thread: Worker | undefined;
  let calls = 0;

  function start(): Worker {
    const workerData = pathToFileURL(inPackage(`dist/functions/${name}.mjs`)).href;
    return new Worker(inPackage('dist/function-thread.js'), { workerData, env })
      .on('message', (message: FunctionMessage) => {
        if ('log' in message) return onLog(message.log);
        const call = waiting.get(message.id);
        waiting.delete(message.id);
        if (message.error === undefined) call?.resolve(message.result as never);
        else call?.reject(new Error(message.error));
      })
      .on('error', (error: Error) =>
        onLog(
          `${JSON.stringify({ level: 'error', message: `${name} crashed`, error: error.stack })}\n`,
        ),
      )
      .on('exit', () => {
        thread = undefined;
        for (const call of waiting.values())
          call.reject(new Error(`The function ${name} crashed.`));
        waiting.clear();
      });
  }

  return (event) =>
    new Promise((resolve, reject) => {
      const invocation: Invocation = { id: ++calls, event, deadline: Date.now() + timeout * 1000 };
      waiting.set(invocation.id, { resolve, reject });
      (thread ??= start()).postMessage(invocation);
    });
}
