import { parentPort, workerData } from 'node:worker_threads';
import type { Context } from 'aws-lambda';

export interface Invocation {
  id: number;
  event: unknown;
  deadline: number;
}

export type FunctionMessage = { id: number; result?: unknown; error?: string } | { log: string };

const post = (message: FunctionMessage): void => parentPort?.postMessage(message);

// A thread's own standard output waits for the main thread after every write.
process.stdout.write = (text: string | Uint8Array): boolean => {
  post({ log: text.toString() });
  return true;
};

const { handler } = (await import(String(workerData))) as {
  handler: (event: unknown, context: Partial<Context>) => Promise<unknown>;
};

parentPort?.on('message', ({ id, event, deadline }: Invocation) => {
  handler(event, {
    awsRequestId: String(id),
    getRemainingTimeInMillis: () => deadline - Date.now(),
  }).then(
    (result) => post({ id, result }),
    (error: unknown) => post({ id, error: String(error) }),
  );
});
