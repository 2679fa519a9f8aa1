import { hasMethods, invalidArgument, isBytes, wrongValue } from './arguments.js';
import { unlessAborted } from './lifetime.js';

/** A stream's bytes, in pieces of a chosen size. */
export interface ByteReader {
  /** Shorter only at the end of the stream. */
  take(size: number): Promise<Uint8Array<ArrayBuffer>>;
  /** The next `take` starts with these bytes again. */
  putBack(bytes: Uint8Array): void;
  /** Tells the stream that no more will be read. */
  close(): void;
}

interface Chunks {
  next(): Promise<{ done?: boolean; value?: unknown }>;
  close(): unknown;
}

/** Node's streams have these beside being iterable. */
interface NodeStream {
  readableEnded: boolean;
  destroyed: boolean;
  on(event: 'error', listener: () => void): void;
  destroy(): void;
}

/** Safari's streams cannot be iterated. */
function webChunks(stream: ReadableStream<unknown>, name: string): () => Chunks {
  if (stream.locked) throw invalidArgument(name, 'is a stream that is being read already');
  return () => {
    const reader = stream.getReader();
    return { next: () => reader.read(), close: () => reader.cancel() };
  };
}

function iteratedChunks(
  stream: AsyncIterable<unknown> & Partial<NodeStream>,
  name: string,
): () => Chunks {
  // It would give nothing, and so be stored as an empty file.
  if (stream.readableEnded || stream.destroyed)
    throw invalidArgument(name, 'is a stream that has ended');
  // A failure while it waits for its turn is met on reading, and must not end the process before.
  stream.on?.('error', () => undefined);
  return () => {
    const iterator = stream[Symbol.asyncIterator]();
    return {
      next: () => iterator.next(),
      close: () => (stream.destroy ? stream.destroy() : iterator.return?.()),
    };
  };
}

function bytesOf(chunk: unknown, name: string): Uint8Array {
  if (typeof chunk === 'string') return new TextEncoder().encode(chunk);
  if (!isBytes(chunk)) throw wrongValue(`Each chunk of ${name}`, 'bytes or text', chunk);
  return ArrayBuffer.isView(chunk)
    ? new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength)
    : new Uint8Array(chunk);
}

/** Undefined where `data` is no stream. Nothing is read before the first `take`. */
export function readerOf(data: unknown, name: string, signal: AbortSignal): ByteReader | undefined {
  let open: () => Chunks;
  if (hasMethods(data, 'getReader')) open = webChunks(data as ReadableStream, name);
  else if (hasMethods(data, Symbol.asyncIterator))
    open = iteratedChunks(data as AsyncIterable<unknown>, name);
  else return undefined;

  let chunks: Chunks | undefined;
  const unread: Uint8Array[] = [];
  async function nextChunk(): Promise<Uint8Array | undefined> {
    if (unread.length > 0) return unread.shift();
    const { done, value } = await unlessAborted((chunks ??= open()).next(), signal);
    return done ? undefined : bytesOf(value, name);
  }

  return {
    async take(size) {
      const piece = new Uint8Array(size);
      for (let filled = 0; filled < size;) {
        const chunk = await nextChunk();
        if (!chunk) return piece.slice(0, filled);
        const fitting = chunk.subarray(0, size - filled);
        piece.set(fitting, filled);
        filled += fitting.length;
        if (fitting.length < chunk.length) unread.unshift(chunk.subarray(fitting.length));
      }
      return piece;
    },
    putBack: (bytes) => void unread.unshift(bytes),
    close: () =>
      void new Promise((resolve) => resolve((chunks ?? open()).close())).catch(() => undefined),
  };
}
