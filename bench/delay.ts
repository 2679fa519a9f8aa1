import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Delayed {
  url: string;
  /** The requests that have passed. */
  count(): number;
  close(): void;
}

/** A way to a local server on which each request first waits, as it would for a distant one. */
export async function delayed(target: string, ms: number): Promise<Delayed> {
  let count = 0;
  const server = createServer((incoming, outgoing) => {
    count++;
    const { method, headers, url = '' } = incoming;
    setTimeout(() => {
      const onward = request(target + url, { method, headers }, (reply) =>
        reply.pipe(outgoing.writeHead(reply.statusCode ?? 502, reply.headers)),
      );
      incoming.pipe(onward.on('error', () => outgoing.destroy()));
    }, ms);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    count: () => count,
    close: () => void server.close().closeAllConnections(),
  };
}
