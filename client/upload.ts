import type { Identity } from '../lib/contract/token.js';
import type { Uploads } from '../lib/contract/upload.js';
import { StowageError } from './error.js';
import {
  checkUploadOptions,
  MULTIPART_ABOVE,
  toItems,
  type CallOptions,
  type Item,
} from './items.js';
import type { Lifetime } from './lifetime.js';
import { PER_CALL, type Routes } from './routes.js';
import type { ByteReader } from './stream.js';
import { createLimiter, sendBytes, sendStream } from './transfer.js';
import type { ResumeStore, Upload, UploadResult } from './upload-types.js';
import { createVerdicts } from './verdicts.js';

/** A stream that ends within this much is sent whole. */
const SHORT_STREAM = 8 * 2 ** 20;
/** Each holds two parts in memory. */
const STREAMS_AT_ONCE = 2;
/** How the API refuses a stream that has grown too long. */
const OUTGROWN = ['too_large', 'quota_exceeded'];

function memoryStore(): ResumeStore {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, id) => items.set(key, id),
    removeItem: (key) => items.delete(key),
  };
}

type Started = Uploads['uploads'][number] & { resumed?: true };

export function createUpload(
  routes: Routes,
  lifetime: Lifetime,
  ownFetch: typeof fetch | undefined,
): Upload {
  const { uploads } = routes;
  const remembered = memoryStore();
  const verdictOf = createVerdicts(uploads);
  /** The unfinished uploads that were noted, each with its store. The next user must not resume them. */
  const noted = new Map<string, ResumeStore>();
  lifetime.signal.onabort = () => noted.forEach((store, key) => store.removeItem(key));

  async function upload(files: unknown, options: CallOptions): Promise<UploadResult[]> {
    const { policy, onConflict, signal, onProgress, resume = remembered } = options;
    const items = toItems(files, options);
    const limit = createLimiter(Math.max(1, options.concurrency ?? 6));
    const results: Promise<UploadResult>[] = [];
    let total = items.reduce((sum, item) => sum + item.size, 0);
    let loaded = 0;
    let identity: Promise<Identity> | undefined;

    function report(item: Item, bytes: number, result?: UploadResult): void {
      loaded += bytes - item.loaded;
      item.loaded = bytes;
      const file = {
        index: item.index,
        name: item.declared.name,
        loaded: bytes,
        total: item.size,
        result,
      };
      onProgress?.({ loaded, total, file });
    }

    function resize(item: Item, size: number): void {
      total += size - item.size;
      item.size = size;
    }

    async function interrupted({ resumeKey }: Item): Promise<Started | undefined> {
      const id = resumeKey && resume.getItem(resumeKey);
      const [state] = id ? (await uploads.states([id], { signal })).uploads : [];
      if (!state || !('file' in state) || state.file.status !== 'pending') return undefined;
      return uploads.renew(state.file.id, { signal }).then(
        (upload) => ({ file: state.file, upload, resumed: true }),
        () => undefined,
      );
    }

    /** The policy's early checks happen here, on the server, before a byte is sent. */
    async function start(
      batch: Item[],
      mode: 'put' | 'multipart',
    ): Promise<(Started | undefined)[]> {
      const earlier = await Promise.all(batch.map(interrupted));
      const files = batch.filter((_, at) => !earlier[at]).map((item) => item.declared);
      const fresh: Started[] =
        files.length > 0
          ? (await uploads.start({ policy, onConflict, mode, files }, { signal })).uploads
          : [];
      return earlier.map((started) => started ?? fresh.shift());
    }

    async function send(item: Item, started: Started | undefined): Promise<void> {
      if (!started || 'error' in started) return;
      const { id } = started.file;
      if (item.resumeKey) {
        resume.setItem(item.resumeKey, id);
        noted.set(item.resumeKey, resume);
      }
      const onBytes = (bytes: number): void => report(item, bytes);
      const { content, signal } = item;
      const transfer = {
        id,
        signal,
        target: started.upload,
        resumed: started.resumed ?? false,
        uploads,
        fetch: ownFetch,
        limit,
        onBytes,
      };
      await ('data' in content
        ? sendBytes(transfer, content.data)
        : sendStream(transfer, content.reader, (size) => resize(item, size)));
    }

    /** A file that settles outside the token's `read` rule is not found from then on, although it is stored. */
    async function isHidden(error: { code: string } | undefined): Promise<boolean | undefined> {
      if (error?.code !== 'not_found') return false;
      return (await (identity ??= routes.identity({ signal }))).rules?.includes('read');
    }

    async function settle(
      item: Item,
      started: Started | undefined,
      sent: Promise<void>,
    ): Promise<UploadResult> {
      const { name } = item.declared;
      const file = started && 'file' in started ? started.file : undefined;
      const id = file?.id;
      try {
        await sent.catch(async (error: StowageError) => {
          // A repeated `complete` finds nothing where the first one's answer was lost and the file has settled.
          if (item.loaded < item.size || !(await isHidden(error))) throw error;
        });
        const outcome = id ? await verdictOf(id, item.signal) : started;
        if (item.resumeKey) {
          resume.removeItem(item.resumeKey);
          noted.delete(item.resumeKey);
        }
        if (!outcome) throw new Error('The API did not answer for this file.');
        // The contract gives each status the fields that the result's type says.
        if ('file' in outcome) return outcome.file as UploadResult;
        if (file && (await isHidden(outcome.error)))
          return { ...file, status: 'pending', hidden: true } as UploadResult;
        const isBusy = outcome.error.code === 'too_many_requests';
        return { status: isBusy ? 'failed' : 'rejected', name, error: outcome.error };
      } catch (error) {
        // What can be resumed stays. The rest would sit among the pending uploads for a day.
        if (id && !item.resumeKey && (item.signal.aborted || 'reader' in item.content))
          await uploads.abandon(id).catch(() => undefined);
        const code = item.signal.aborted
          ? 'aborted'
          : error instanceof StowageError
            ? error.code
            : 'unreadable';
        return {
          status: OUTGROWN.includes(code) ? 'rejected' : 'failed',
          id,
          name,
          error: { code, detail: error instanceof Error ? error.message : String(error) },
        };
      }
    }

    function conclude(
      item: Item,
      started: Started | undefined,
      sent: Promise<void>,
    ): Promise<UploadResult> {
      return (results[item.index] = settle(item, started, sent).then((result) => {
        report(item, item.size, result);
        return result;
      }));
    }

    async function sendInBatches(alike: Item[], mode: 'put' | 'multipart'): Promise<void> {
      let previous: Promise<unknown> = Promise.resolve();
      for (let at = 0; at < alike.length; at += PER_CALL) {
        const batch = alike.slice(at, at + PER_CALL);
        const started = await start(batch, mode);
        const sending = batch.map((item, place) => {
          const sent = send(item, started[place]);
          void conclude(item, started[place], sent);
          return sent;
        });
        // One batch ahead keeps the line busy, without asking for URLs that would expire unused.
        await previous;
        previous = Promise.allSettled(sending);
      }
    }

    /** Its start is read first: a short stream has a size after all, and goes the way of any file. */
    async function sendStreamed(item: Item, reader: ByteReader): Promise<void> {
      const reading = reader.take(SHORT_STREAM);
      const first = await reading.catch(() => undefined);
      if (!first)
        return void conclude(
          item,
          undefined,
          reading.then(() => undefined),
        );
      const isShort = first.length < SHORT_STREAM;
      if (isShort) {
        item.content = { data: new Blob([first]) };
        resize(item, (item.declared.size = first.length));
      } else reader.putBack(first);
      const [started] = await start([item], isShort ? 'put' : 'multipart');
      const sent = send(item, started);
      void conclude(item, started, sent);
      await sent.catch(() => undefined);
    }

    const sized = items.filter(({ content }) => 'data' in content);
    const streams = items.flatMap((item) =>
      'reader' in item.content ? [{ item, reader: item.content.reader }] : [],
    );
    try {
      await sendInBatches(
        sized.filter(({ size }) => size <= MULTIPART_ABOVE),
        'put',
      );
      await sendInBatches(
        sized.filter(({ size }) => size > MULTIPART_ABOVE),
        'multipart',
      );
      const inTurn = createLimiter(STREAMS_AT_ONCE);
      const sending = streams.map(({ item, reader }) =>
        inTurn(() => sendStreamed(item, reader).finally(reader.close)),
      );
      await Promise.allSettled(sending);
      await Promise.all(sending);
    } finally {
      for (const { reader } of streams) reader.close();
      await Promise.all(results);
    }
    signal.throwIfAborted();
    return Promise.all(results);
  }

  return async (files, given) => {
    const options = given ?? {};
    checkUploadOptions(options, 'options');
    return lifetime.during(options.signal, (signal) => upload(files, { ...options, signal }));
  };
}
