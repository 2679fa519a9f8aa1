import type { Uploads } from '../lib/contract/upload.js';
import { StowageError } from './error.js';
import { checkUploadOptions, MULTIPART_ABOVE, toJobs, type Job } from './jobs.js';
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

export function createUpload({ uploads }: Routes, ownFetch: typeof fetch | undefined): Upload {
  const remembered = memoryStore();
  const verdictOf = createVerdicts(uploads);

  return async (files, given) => {
    const options = given ?? {};
    checkUploadOptions(options, 'options');
    const { policy, signal, onProgress, resume = remembered } = options;
    const jobs = toJobs(files, options);
    const limit = createLimiter(Math.max(1, options.concurrency ?? 6));
    const results: Promise<UploadResult>[] = [];
    let total = jobs.reduce((sum, job) => sum + job.size, 0);
    let loaded = 0;

    function report(job: Job, bytes: number, result?: UploadResult): void {
      loaded += bytes - job.loaded;
      job.loaded = bytes;
      const file = {
        index: job.index,
        name: job.declared.name,
        loaded: bytes,
        total: job.size,
        result,
      };
      onProgress?.({ loaded, total, file });
    }

    function resize(job: Job, size: number): void {
      total += size - job.size;
      job.size = size;
    }

    async function interrupted({ resumeKey }: Job): Promise<Started | undefined> {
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
      batch: Job[],
      mode: 'put' | 'multipart',
    ): Promise<(Started | undefined)[]> {
      const earlier = await Promise.all(batch.map(interrupted));
      const files = batch.filter((_, at) => !earlier[at]).map((job) => job.declared);
      const fresh: Started[] =
        files.length > 0 ? (await uploads.start({ policy, mode, files }, { signal })).uploads : [];
      return earlier.map((started) => started ?? fresh.shift());
    }

    async function send(job: Job, started: Started | undefined): Promise<void> {
      if (!started || 'error' in started) return;
      const { id } = started.file;
      if (job.resumeKey) resume.setItem(job.resumeKey, id);
      const onBytes = (bytes: number): void => report(job, bytes);
      const { content, signal } = job;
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
        : sendStream(transfer, content.reader, (size) => resize(job, size)));
    }

    async function settle(
      job: Job,
      started: Started | undefined,
      sent: Promise<void>,
    ): Promise<UploadResult> {
      const { name } = job.declared;
      const id = started && 'file' in started ? started.file.id : undefined;
      try {
        await sent;
        const outcome = id ? await verdictOf(id, job.signal) : started;
        if (job.resumeKey) resume.removeItem(job.resumeKey);
        if (!outcome) throw new Error('The API did not answer for this file.');
        if ('file' in outcome) return outcome.file;
        const isBusy = outcome.error.code === 'too_many_requests';
        return { status: isBusy ? 'failed' : 'rejected', name, error: outcome.error };
      } catch (error) {
        // What can be resumed stays. The rest would sit among the pending uploads for a day.
        if (id && !job.resumeKey && (job.signal.aborted || 'reader' in job.content))
          await uploads.abandon(id).catch(() => undefined);
        const code = job.signal.aborted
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
      job: Job,
      started: Started | undefined,
      sent: Promise<void>,
    ): Promise<UploadResult> {
      return (results[job.index] = settle(job, started, sent).then((result) => {
        report(job, job.size, result);
        return result;
      }));
    }

    async function sendInBatches(alike: Job[], mode: 'put' | 'multipart'): Promise<void> {
      let previous: Promise<unknown> = Promise.resolve();
      for (let at = 0; at < alike.length; at += PER_CALL) {
        const batch = alike.slice(at, at + PER_CALL);
        const started = await start(batch, mode);
        const sending = batch.map((job, place) => {
          const sent = send(job, started[place]);
          void conclude(job, started[place], sent);
          return sent;
        });
        // One batch ahead keeps the line busy, without asking for URLs that would expire unused.
        await previous;
        previous = Promise.allSettled(sending);
      }
    }

    /** Its start is read first: a short stream has a size after all, and goes the way of any file. */
    async function sendStreamed(job: Job, reader: ByteReader): Promise<void> {
      const reading = reader.take(SHORT_STREAM);
      const first = await reading.catch(() => undefined);
      if (!first)
        return void conclude(
          job,
          undefined,
          reading.then(() => undefined),
        );
      const isShort = first.length < SHORT_STREAM;
      if (isShort) {
        job.content = { data: new Blob([first]) };
        resize(job, (job.declared.size = first.length));
      } else reader.putBack(first);
      const [started] = await start([job], isShort ? 'put' : 'multipart');
      const sent = send(job, started);
      void conclude(job, started, sent);
      await sent.catch(() => undefined);
    }

    const sized = jobs.filter(({ content }) => 'data' in content);
    const streams = jobs.flatMap((job) =>
      'reader' in job.content ? [{ job, reader: job.content.reader }] : [],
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
      const sending = streams.map(({ job, reader }) =>
        inTurn(() => sendStreamed(job, reader).finally(reader.close)),
      );
      await Promise.allSettled(sending);
      await Promise.all(sending);
    } finally {
      for (const { reader } of streams) reader.close();
      await Promise.all(results);
    }
    signal?.throwIfAborted();
    return Promise.all(results);
  };
}
