import { once } from 'node:events';
import { createServer, request, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Call {
  name: string;
  /** By `performance.now()`. A call that has not been answered ends at infinity. */
  start: number;
  end: number;
}

export interface Delayed {
  url: string;
  /** The requests that have come, in their order. */
  calls: Call[];
  close(): void;
}

/** S3's calls name no operation, and go by their method. */
function nameOf({ method, headers }: IncomingMessage): string {
  const operation = headers['x-amz-target']?.toString().split('.').pop();
  return operation ?? `S3 ${headers['x-amz-copy-source'] ? 'copy' : method}`;
}

/** A way to a local server on which each request first waits, as it would for a distant one. */
export async function delayed(target: string, ms: number): Promise<Delayed> {
  const calls: Call[] = [];
  const server = createServer((incoming, outgoing) => {
    const { method, headers, url = '' } = incoming;
    const call = { name: nameOf(incoming), start: performance.now(), end: Infinity };
    calls.push(call);
    setTimeout(() => {
      const onward = request(target + url, { method, headers }, (reply) => {
        call.end = performance.now();
        reply.pipe(outgoing.writeHead(reply.statusCode ?? 502, reply.headers));
      });
      incoming.pipe(onward.on('error', () => outgoing.destroy()));
    }, ms);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    calls,
    close: () => void server.close().closeAllConnections(),
  };
}

/** The longest series in which each call began only after the one before had been answered. */
export function inARow(calls: Call[]): Call[] {
  const series: Call[] = [];
  for (const call of calls.toSorted((a, b) => a.end - b.end))
    if (call.start >= (series.at(-1)?.end ?? 0)) series.push(call);
  return series;
}
