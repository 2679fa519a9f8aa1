/** The parts of Node's request that are used, so that these types need neither Node's nor Express's. */
export interface NodeRequest extends AsyncIterable<Uint8Array> {
  method?: string;
  url?: string;
  originalUrl?: string;
  headers: Record<string, string | string[] | undefined>;
  readableEnded: boolean;
  body?: unknown;
}

export interface NodeResponse {
  writeHead(status: number, headers?: Record<string, string>): unknown;
  end(body?: string): unknown;
}

/** Far more than an event. Anyone may call these routes. */
const MOST_BYTES = 2 ** 20;

async function bytesOf(incoming: NodeRequest): Promise<Blob | undefined> {
  const { readableEnded, body } = incoming;
  if (readableEnded && (typeof body === 'string' || ArrayBuffer.isView(body)))
    return new Blob([body as BlobPart]);
  if (readableEnded && incoming.headers['webhook-id'])
    throw new Error(
      'A body parser has read this webhook already, so its signature cannot be checked. Add the route before express.json().',
    );
  const pieces: Uint8Array[] = [];
  let size = 0;
  if (!readableEnded)
    for await (const piece of incoming)
      if ((size += piece.length) <= MOST_BYTES) pieces.push(piece);
  return size > MOST_BYTES ? undefined : new Blob(pieces as BlobPart[]);
}

async function toRequest(incoming: NodeRequest): Promise<Request | undefined> {
  const { method = 'GET', url = '/', originalUrl = url } = incoming;
  const body = method === 'GET' || method === 'HEAD' ? null : await bytesOf(incoming);
  const headers = Object.entries(incoming.headers)
    // HTTP/2 has names that begin with a colon, which are no headers.
    .filter(([name]) => !name.startsWith(':'))
    .flatMap(([name, values = []]) =>
      [values].flat().map((value): [string, string] => [name, value]),
    );
  const address = `http://${String(incoming.headers.host)}${originalUrl}`;
  return body === undefined
    ? undefined
    : new Request(URL.canParse(address) ? address : 'http://localhost/', { method, headers, body });
}

/**
 * Makes a route fit Express, or Node's own server. The route gets Node's request too, where a session usually is.
 * @example app.post('/api/stowage', toNodeHandler(tokenRoute({ identify })));
 */
export function toNodeHandler<Incoming extends NodeRequest = NodeRequest>(
  route: (request: Request, incoming: Incoming) => Promise<Response>,
): (incoming: Incoming, outgoing: NodeResponse, next?: (error: unknown) => void) => Promise<void> {
  return async (incoming, outgoing, next) => {
    try {
      const request = await toRequest(incoming);
      const response = request
        ? await route(request, incoming)
        : new Response(null, { status: 413 });
      outgoing.writeHead(response.status, Object.fromEntries(response.headers));
      outgoing.end(await response.text());
    } catch (error) {
      if (next) return next(error);
      console.error(error);
      outgoing.writeHead(500);
      outgoing.end();
    }
  };
}
