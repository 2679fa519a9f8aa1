import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import parseRange from 'range-parser';
import { SetupError } from '../root.js';

export const LOOPBACK = '127.0.0.1';

export const urlOf = (port: number): string => `http://${LOOPBACK}:${port}`;

export type Listener = (request: IncomingMessage, response: ServerResponse) => Promise<void> | void;

export async function listen(port: number, listener: Listener): Promise<Server> {
  const server = createServer(
    { maxHeaderSize: 256 * 1024, requestTimeout: 0, keepAliveTimeout: 120_000 },
    (request, response) => {
      // A web page could otherwise reach these ports by pointing a name of its own at loopback.
      if (
        !/^(127\.0\.0\.1|([\w-]+\.)*localhost|\[::1\])(:\d+)?$/.test(request.headers.host ?? '')
      ) {
        response.writeHead(403).end('The local stack answers only to loopback host names.\n');
        return;
      }
      Promise.resolve()
        .then(() => listener(request, response))
        .catch((error: unknown) => {
          if (response.headersSent || request.socket.destroyed) response.destroy();
          else response.writeHead(502).end(String(error));
        });
    },
  );
  await once(server.listen(port, LOOPBACK, 2048), 'listening').catch(
    (error: NodeJS.ErrnoException) => {
      const why =
        error.code === 'EADDRINUSE' ? 'is already in use' : `cannot be opened (${error.code})`;
      throw new SetupError(
        `Port ${port} ${why}. Stowage needs five ports in a row: stop what is using it, or set STOWAGE_PORT to another first port.`,
      );
    },
  );
  return server;
}

export async function checkPort(port: number): Promise<void> {
  const server = await listen(port, (request) => void request.socket.destroy());
  server.close().closeAllConnections();
  await once(server, 'close');
}

/** Undefined where the body is longer than `most`. The rest is still read, so that the client gets its answer. */
export function readBody(request: IncomingMessage, most = Infinity): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request
      .on('data', (chunk: Buffer) => (size += chunk.length) <= most && chunks.push(chunk))
      .on('end', () => resolve(size > most ? undefined : Buffer.concat(chunks)))
      .on('error', reject);
  });
}

export async function readJson<T>(request: IncomingMessage): Promise<T> {
  // Sent by an AWS SDK, in the shape of that service's API.
  return JSON.parse(String(await readBody(request))) as T;
}

/** Answers in the JSON protocol of DynamoDB, SQS, SSM and EventBridge. */
export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  const bytes = Buffer.from(JSON.stringify(body));
  response
    .writeHead(status, {
      'content-type': 'application/x-amz-json-1.0',
      'content-length': bytes.length,
    })
    .end(bytes);
}

export const operationOf = (request: IncomingMessage): string =>
  String(request.headers['x-amz-target']).split('.').pop() ?? '';

/** The one range that a `Range` header asks for. Undefined where S3 would send the whole object. */
export function byteRange(
  size: number,
  header: string | undefined,
): { start: number; end: number } | 'unsatisfiable' | undefined {
  if (!header) return undefined;
  // A suffix that is longer than the object means all of it.
  const ranges = parseRange(
    size,
    header.replace(/^bytes=-(\d+)$/, (_, length) => `bytes=-${Math.min(Number(length), size)}`),
  );
  if (ranges === -1) return 'unsatisfiable';
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}
