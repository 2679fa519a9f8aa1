import type { RequestListener } from 'node:http';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import dynalite from 'dynalite';
import { MiB } from '../../../lib/contract/limits.js';

export type Callback<T = unknown> = (error: ApiError | null | undefined, value?: T) => void;

export interface ApiError extends Error {
  statusCode?: number;
  body?: { __type: string; message?: string };
}

export type Operation = { type: 'put'; key: string; value: unknown } | { type: 'del'; key: string };

interface Values {
  nextv(size: number): Promise<unknown[]>;
  close(): Promise<void>;
}

/** The parts of dynalite's store that the adapter uses. */
export interface Store {
  db: {
    open(): Promise<void>;
    get(key: string, callback: Callback): void;
    getSync(key: string): unknown;
    batch(operations: Operation[]): Promise<void>;
    values(options: object): Values;
    createValueStream(options: { limit?: number }): Readable;
  };
  getItemDb(table: string): { get(key: string, callback: Callback): void };
  getTable(name: string, ...rest: unknown[]): void;
}

export const internals = (path: string): unknown =>
  createRequire(import.meta.url)(`dynalite/${path}`);

/** dynalite's own stream fetches one item at a time and never closes its iterator, which leaks. */
function valueStream(store: Store, options: { limit?: number }): Readable {
  async function* values(): AsyncGenerator {
    const iterator = store.db.values({ ...options, highWaterMarkBytes: MiB });
    try {
      // dynalite stops reading at 1 MB of items, without ending the stream.
      for (let bytes = 0; bytes < 1.1 * MiB;) {
        const some = await iterator.nextv(500);
        if (some.length === 0) return;
        yield* some;
        for (const item of some) bytes += itemSize(item, true);
      }
    } finally {
      await iterator.close();
    }
  }
  return Readable.from(values());
}

const { itemSize } = internals('db') as { itemSize: (item: unknown, asPaged: boolean) => number };

/** Every request looks its table up, on disk. */
function rememberTables(store: Store): void {
  const lookUp = store.getTable.bind(store);
  const active = new Map<string, unknown>();
  store.getTable = (name, ...rest) => {
    const callback = rest.pop() as Callback<{ TableStatus: string }>;
    if (active.has(name) && rest.length === 0) return callback(null, active.get(name) as never);
    lookUp(name, ...rest, (error: ApiError | null, table?: { TableStatus: string }) => {
      if (table?.TableStatus === 'ACTIVE') active.set(name, table);
      callback(error, table);
    });
  };
}

/** Starts dynalite on a folder, and gives its request handler with the store behind it. */
export async function openDynalite(
  path: string,
): Promise<{ store: Store; serve: RequestListener }> {
  const module = internals('db') as { create: (options: object) => Store };
  const { create } = module;
  let store: Store | undefined;
  // dynalite does not hand out its store.
  module.create = (options) => (store = create(options));
  const [serve] = dynalite({ path, createTableMs: 0 }).listeners('request') as RequestListener[];
  module.create = create;
  if (!store || !serve) throw new Error('This version of dynalite is not supported.');
  const opened = store;
  await opened.db.open();
  opened.db.createValueStream = (options) => valueStream(opened, options);
  // LevelDB answers from memory far sooner than Node's thread pool hands work over.
  opened.db.get = (key, callback) => queueMicrotask(() => callback(null, opened.db.getSync(key)));
  rememberTables(opened);
  return { store: opened, serve };
}
