import type { UploadTarget } from '../lib/contract/upload.js';
import { StowageError } from './error.js';
import type { Routes } from './routes.js';
import type { ByteReader } from './stream.js';
import { isPassing, retrying, unreachable } from './transport.js';

/** A `Blob`, or anything else that can give a range of its bytes. */
export interface Sliceable {
  size: number;
  slice(start: number, end: number): Blob | Promise<Uint8Array<ArrayBuffer>>;
}

export type Limiter = <T>(work: () => Promise<T>) => Promise<T>;

export function createLimiter(slots: number): Limiter {
  const waiting: (() => void)[] = [];
  return async (work) => {
    if (slots-- <= 0) await new Promise<void>((start) => waiting.push(start));
    try {
      return await work();
    } finally {
      slots++;
      waiting.shift()?.();
    }
  };
}

export interface Transfer {
  id: string;
  target: UploadTarget;
  resumed: boolean;
  uploads: Routes['uploads'];
  /** Set where there is no XMLHttpRequest, which alone can report the progress of an upload. */
  fetch?: typeof fetch;
  limit: Limiter;
  signal: AbortSignal;
  onBytes(loaded: number): void;
}

interface Destination {
  url: string;
  headers: Record<string, string>;
}

function put(
  { fetch, signal }: Transfer,
  { url, headers }: Destination,
  body: Blob | Uint8Array<ArrayBuffer>,
  onBytes: (loaded: number) => void,
): Promise<number> {
  // Reading the bytes takes time, and XMLHttpRequest would miss an abort that came meanwhile.
  signal.throwIfAborted();
  if (fetch) {
    return fetch(url, { method: 'PUT', headers, body, signal }).then(
      (response) => response.text().then(() => response.status),
      () => 0,
    );
  }
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    const abort = (): void => request.abort();
    request.open('PUT', url);
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded }) => onBytes(loaded);
    request.onloadend = () => {
      signal.removeEventListener('abort', abort);
      resolve(request.status);
    };
    signal.addEventListener('abort', abort);
    request.send(body);
  });
}

/** Sends one range. `locate` is asked again after a refusal, which is how an expired URL shows. */
function sendRange(
  transfer: Transfer,
  data: Sliceable,
  [start, end]: [number, number],
  locate: (stale: boolean) => Promise<Destination>,
  onBytes: (loaded: number) => void,
): Promise<void> {
  let stale = false;
  async function sendOnce(): Promise<void> {
    const destination = await locate(stale);
    const status = await put(transfer, destination, await data.slice(start, end), onBytes);
    stale = status === 400 || status === 403;
    if (status === 0) throw unreachable(destination.url);
    if (status >= 300)
      throw new StowageError(status, {
        code: 'storage_refused',
        detail: `Storage answered ${status}.`,
      });
    onBytes(end - start);
  }
  const again = (error: unknown): boolean =>
    isPassing(error) || (stale && (error as StowageError).code === 'storage_refused');
  return transfer.limit(() => retrying(sendOnce, again, transfer.signal));
}

const URLS_PER_CALL = 20;

async function sendParts(
  transfer: Transfer,
  data: Sliceable,
  partSize: number,
  partCount: number,
): Promise<void> {
  const { id, uploads, signal } = transfer;
  const stored = transfer.resumed ? (await uploads.storedParts(id, { signal })).parts : [];
  const loaded = new Map(stored.map(({ partNumber, size }) => [partNumber, size]));
  const missing = Array.from({ length: partCount }, (_, at) => at + 1).filter(
    (partNumber) => !loaded.has(partNumber),
  );
  const urls = new Map<number, Promise<Destination[]>>();
  const failed = new AbortController();
  const shared = { ...transfer, signal: AbortSignal.any([signal, failed.signal]) };

  async function locate(at: number, stale: boolean): Promise<Destination> {
    const first = at - (at % URLS_PER_CALL);
    if (stale || !urls.has(first))
      urls.set(
        first,
        uploads
          .signParts(id, missing.slice(first, first + URLS_PER_CALL), { signal })
          .then(({ parts }) => parts),
      );
    const destination = (await urls.get(first))?.[at - first];
    if (!destination) throw new Error('The API did not sign every part.');
    return destination;
  }

  const sending = missing.map((partNumber, at) =>
    sendRange(
      shared,
      data,
      [(partNumber - 1) * partSize, Math.min(partNumber * partSize, data.size)],
      (stale) => locate(at, stale),
      (bytes) =>
        transfer.onBytes(
          [...loaded.set(partNumber, bytes).values()].reduce((sum, size) => sum + size, 0),
        ),
    ),
  );
  await Promise.all(sending).finally(() => failed.abort());
  await uploads.complete(id, { signal });
}

/** Gets a file's bytes to storage. */
export function sendBytes(transfer: Transfer, data: Sliceable): Promise<void> {
  const { id, uploads, signal } = transfer;
  let { target } = transfer;
  if (target.mode === 'multipart')
    return sendParts(transfer, data, target.partSize, target.partCount);
  async function locate(stale: boolean): Promise<Destination> {
    if (stale) target = await uploads.renew(id, { signal });
    if (target.mode !== 'put') throw new Error(`Expected the mode "put", not "${target.mode}".`);
    return target;
  }
  return sendRange(transfer, data, [0, data.size], locate, transfer.onBytes);
}

/** Gets a stream to storage, reading each part while the one before is sent. `onRead` gets its length so far. */
export async function sendStream(
  transfer: Transfer,
  reader: ByteReader,
  onRead: (size: number) => void,
): Promise<void> {
  const { id, target, uploads, signal } = transfer;
  if (target.mode !== 'multipart')
    throw new Error(`Expected the mode "multipart", not "${target.mode}".`);
  const { partSize } = target;

  function sendPart(partNumber: number, bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    const before = (partNumber - 1) * partSize;
    const size = bytes.length < partSize ? before + bytes.length : undefined;
    async function locate(): Promise<Destination> {
      const [part] = (await uploads.signParts(id, [partNumber], { signal, size })).parts;
      if (!part) throw new Error('The API did not sign the part.');
      return part;
    }
    const data = { size: bytes.length, slice: () => Promise.resolve(bytes) };
    return sendRange(transfer, data, [0, bytes.length], locate, (sent) =>
      transfer.onBytes(before + sent),
    );
  }

  let size = 0;
  let bytes = await reader.take(partSize);
  for (let partNumber = 1; bytes.length > 0; partNumber++) {
    onRead((size += bytes.length));
    [bytes] = await Promise.all([reader.take(partSize), sendPart(partNumber, bytes)]);
  }
  await uploads.complete(id, { signal, size });
}
