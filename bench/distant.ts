import { delayed, type Call } from './delay.js';
import type { Bench, Process } from './stack.js';

/** The local stack as a function would see it from afar. */
export interface Distant {
  launch(name: string, env?: object): Promise<Process>;
  /** The calls that the functions made to AWS while `work` ran. */
  during(work: () => Promise<unknown>): Promise<Call[]>;
  close(): Promise<void>;
}

/** Delays every call to S3, DynamoDB, SQS and SSM by the same time. */
export async function distant(bench: Bench, ms: number): Promise<Distant> {
  const { urls } = bench.layout;
  const ways = await Promise.all(
    [urls.services, urls.s3, urls.dynamodb].map((to) => delayed(to, ms)),
  );
  const [AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL_DYNAMODB] = ways.map(
    ({ url }) => url,
  );
  // The SDK sends a message to the host in its queue's URL.
  const queues = Object.fromEntries(
    ['Arrivals', 'Notices', 'Exports', 'Jobs', 'Indexing'].map((name) => [
      `STOWAGE_${name.toUpperCase()}_QUEUE`,
      `${AWS_ENDPOINT_URL}/${name}Queue`,
    ]),
  );
  const env = { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL_DYNAMODB, ...queues };
  const processes: Process[] = [];
  return {
    async launch(name, more) {
      const process = await bench.launch(name, undefined, undefined, { ...env, ...more });
      processes.push(process);
      return process;
    },
    async during(work) {
      for (const { calls } of ways) calls.length = 0;
      await work();
      return ways.flatMap(({ calls }) => calls);
    },
    async close() {
      await Promise.all(processes.map((process) => process.stop()));
      for (const way of ways) way.close();
    },
  };
}
