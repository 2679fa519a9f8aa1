import type { Meta, Refusal, StowageFile, Visibility } from '../lib/contract/file.js';
import type { DeclaredFile, Uploads } from '../lib/contract/upload.js';
import { PER_CALL, type Abortable, type Routes } from './routes.js';
import { createLimiter, sendBytes, type Sliceable } from './transfer.js';
import { StowageError } from './transport.js';
import { createVerdicts } from './verdicts.js';

interface Labels {
  folder?: string;
  tags?: string[];
  meta?: Meta;
  visibility?: Visibility;
}

export interface UploadInput extends Labels, Abortable {
  name: string;
  data: Sliceable | Uint8Array | ArrayBuffer | string;
  type?: string;
  sha256?: string;
  /** With the path and the size, it tells whether an interrupted upload was of this very file. */
  lastModified?: number;
}

/** A file that was refused before it got a record (`rejected`), or could not be sent (`failed`). */
export type Unsettled = Partial<Omit<StowageFile, 'status'>> & {
  status: 'rejected' | 'failed';
  name: string;
  error: Refusal;
};
export type UploadResult = StowageFile | Unsettled;

export interface Progress {
  /** Bytes, of all files together. */
  loaded: number;
  total: number;
  /** The file that this report is about. It has a `result` once it is over. */
  file: { index: number; name: string; loaded: number; total: number; result?: UploadResult };
}

export type ResumeStore = Pick<Storage, 'getItem' | 'setItem' | 'removeItem'>;

export interface UploadOptions extends Labels, Abortable {
  policy?: string;
  onProgress?: (progress: Progress) => void;
  /** Files and parts in flight at once. The default is 6. */
  concurrency?: number;
  /** Where unfinished large uploads are noted. Pass `localStorage` to resume after a reload. */
  resume?: ResumeStore;
}

export type Upload = (
  files: File | UploadInput | Iterable<File | UploadInput>,
  options?: UploadOptions,
) => Promise<UploadResult[]>;

/** Above this a file goes in parts, so that an interruption loses little. */
const MULTIPART_ABOVE = 16 * 2 ** 20;

interface Job {
  index: number;
  data: Sliceable;
  declared: DeclaredFile;
  signal: AbortSignal;
  resumeKey?: string;
  loaded: number;
}

function toJob(given: File | UploadInput, index: number, options: UploadOptions): Job {
  const input: UploadInput =
    'data' in given
      ? given
      : {
          name: given.name,
          data: given,
          folder: [options.folder, (given.webkitRelativePath ?? '').replace(/[^/]*$/, '')].join(
            '/',
          ),
        };
  const {
    name,
    sha256,
    folder = options.folder,
    tags = options.tags,
    meta = options.meta,
    visibility = options.visibility,
  } = input;
  const data =
    typeof input.data === 'object' && 'size' in input.data
      ? input.data
      : new Blob([input.data as BlobPart]);
  const {
    type = (data as Partial<File>).type,
    lastModified = (data as Partial<File>).lastModified,
  } = input;
  const declared = { name, size: data.size, type, sha256, folder, tags, meta, visibility };
  const resumable = data.size > MULTIPART_ABOVE && (lastModified ?? sha256) !== undefined;
  return {
    index,
    data,
    declared,
    signal: AbortSignal.any(
      [options.signal, input.signal].filter((signal) => signal !== undefined),
    ),
    resumeKey: resumable
      ? `stowage:${JSON.stringify([options.policy, declared, lastModified])}`
      : undefined,
    loaded: 0,
  };
}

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

  return async (files, options = {}) => {
    const { policy, signal, onProgress, resume = remembered } = options;
    const jobs = (Symbol.iterator in files ? [...files] : [files]).map((file, index) =>
      toJob(file, index, options),
    );
    const limit = createLimiter(Math.max(1, options.concurrency ?? 6));
    const total = jobs.reduce((sum, job) => sum + job.data.size, 0);
    const results: Promise<UploadResult>[] = [];
    let loaded = 0;

    function report(job: Job, bytes: number, result?: UploadResult): void {
      loaded += bytes - job.loaded;
      job.loaded = bytes;
      onProgress?.({
        loaded,
        total,
        file: {
          index: job.index,
          name: job.declared.name,
          loaded: bytes,
          total: job.data.size,
          result,
        },
      });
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
      await sendBytes({
        ...job,
        id,
        target: started.upload,
        resumed: started.resumed ?? false,
        uploads,
        fetch: ownFetch,
        limit,
        onBytes,
      });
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
        return 'file' in outcome
          ? outcome.file
          : { status: 'rejected', name, error: outcome.error };
      } catch (error) {
        // What can be resumed stays. The rest would sit among the pending uploads for a day.
        if (id && !job.resumeKey && job.signal.aborted)
          await uploads.abandon(id).catch(() => undefined);
        const code = job.signal.aborted
          ? 'aborted'
          : error instanceof StowageError
            ? error.code
            : 'unreadable';
        return {
          status: 'failed',
          id,
          name,
          error: { code, detail: error instanceof Error ? error.message : String(error) },
        };
      }
    }

    try {
      for (const mode of ['put', 'multipart'] as const) {
        const alike = jobs.filter(
          (job) => job.data.size > MULTIPART_ABOVE === (mode === 'multipart'),
        );
        for (
          let [at, previous] = [0, Promise.resolve<unknown>(0)];
          at < alike.length;
          at += PER_CALL
        ) {
          const batch = alike.slice(at, at + PER_CALL);
          const started = await start(batch, mode);
          const sending = batch.map((job, place) => {
            const sent = send(job, started[place]);
            results[job.index] = settle(job, started[place], sent).then((result) => {
              report(job, job.data.size, result);
              return result;
            });
            return sent;
          });
          // One batch ahead keeps the line busy, without asking for URLs that would expire unused.
          await previous;
          previous = Promise.allSettled(sending);
        }
      }
    } finally {
      await Promise.all(results);
    }
    signal?.throwIfAborted();
    return Promise.all(results);
  };
}
