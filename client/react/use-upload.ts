import { useCallback, useEffect, useRef, useState } from 'react';
import type { Meta, Progress, ReadyFile, Stowage, UploadOptions, UploadResult } from '../index.js';
import { announceUpload } from './changes.js';

export interface UploadState<M = Meta> {
  /** Stays the same through a retry. */
  key: number;
  file: File;
  /**
   * `held` is for a review. A `rejected` file would be refused again, and a `failed` one may not be.
   * A file that was sent, and that the token may not see, is `held` too, with `result.hidden`.
   */
  status: 'sending' | 'checking' | 'ready' | 'held' | 'rejected' | 'failed' | 'cancelled';
  /** From 0 to 1. */
  progress: number;
  /** Why it was rejected, or has failed. */
  error?: string;
  result?: UploadResult<M>;
}

export interface UploadSettings<M = Meta> extends Omit<UploadOptions<M>, 'onProgress' | 'signal'> {
  /** The name to store a file under, in place of its own. */
  name?: string;
  onUploaded?: (file: ReadyFile<M>) => void;
  /** For a file that is rejected or has failed. */
  onError?: (upload: UploadState<M>) => void;
}

export interface Uploads<M = Meta> {
  uploads: UploadState<M>[];
  isUploading: boolean;
  upload: (files: File | ArrayLike<File> | null) => void;
  cancel: (key: number) => void;
  retry: (key: number) => void;
  /** Forgets the uploads that are over. */
  clear: () => void;
}

export const isUnderWay = ({ status }: Pick<UploadState, 'status'>): boolean =>
  status === 'sending' || status === 'checking';

const STATUSES = {
  ready: 'ready',
  pending: 'held',
  rejected: 'rejected',
  failed: 'failed',
} as const;

function advanced<M>(
  upload: UploadState<M>,
  { loaded, total, result }: Progress<M>['file'],
): UploadState<M> {
  const progress = total > 0 ? loaded / total : 1;
  if (!result) return { ...upload, progress, status: progress < 1 ? 'sending' : 'checking' };
  if (result.error?.code === 'aborted') return { ...upload, status: 'cancelled' };
  return {
    ...upload,
    progress,
    result,
    status: STATUSES[result.status],
    error: result.error?.detail,
  };
}

interface Destination<M> {
  client: Stowage<M>;
  settings: UploadSettings<M>;
}

/** An error in the application's own code is reported as such, and is no fault of the upload. */
const apart = (callback: () => void): void => queueMicrotask(callback);

/** An upload keeps the client and the settings that it began with, also through a retry, and goes on when its component is removed. */
export function useUpload<M = Meta>(
  client: Stowage<M>,
  settings: UploadSettings<M> = {},
): Uploads<M> {
  const [uploads, setUploads] = useState<UploadState<M>[]>([]);
  const latest = useRef({ client, settings, uploads });
  useEffect(() => void (latest.current = { client, settings, uploads }));
  const stoppers = useRef(new Map<number, AbortController>());
  const destinations = useRef(new Map<number, Destination<M>>());
  const keys = useRef(0);

  const send = useCallback((batch: UploadState<M>[], { client, settings }: Destination<M>) => {
    const unfinished = new Set(batch.map(({ key }) => key));
    function show(next: UploadState<M>): void {
      setUploads((all) => all.map((one) => (one.key === next.key ? next : one)));
      if (isUnderWay(next)) return;
      unfinished.delete(next.key);
      stoppers.current.delete(next.key);
      const { error, result } = next;
      if (error !== undefined) apart(() => settings.onError?.(next));
      if (result?.status !== 'ready') return;
      destinations.current.delete(next.key);
      announceUpload(client);
      apart(() => settings.onUploaded?.(result));
    }
    const inputs = batch.map(({ key, file }) => {
      const stopper = new AbortController();
      stoppers.current.set(key, stopper);
      destinations.current.set(key, { client, settings });
      return { name: settings.name ?? file.name, data: file, signal: stopper.signal };
    });
    function onProgress({ file }: Progress<M>): void {
      const upload = batch[file.index];
      if (upload) show(advanced(upload, file));
    }
    client.upload(inputs, { ...settings, onProgress }).catch((error: unknown) => {
      for (const upload of batch.filter(({ key }) => unfinished.has(key)))
        show({
          ...upload,
          status: 'failed',
          error: error instanceof Error ? error.message : String(error),
        });
    });
  }, []);

  const upload = useCallback<Uploads['upload']>(
    (files) => {
      const picked = !files ? [] : 'length' in files ? Array.from(files) : [files];
      const batch = picked.map((file): UploadState<M> => ({
        key: ++keys.current,
        file,
        status: 'sending',
        progress: 0,
      }));
      setUploads((all) => [...all, ...batch]);
      send(batch, latest.current);
    },
    [send],
  );

  const retry = useCallback(
    (key: number) => {
      const earlier = latest.current.uploads.find((one) => one.key === key);
      const destination = destinations.current.get(key);
      if (!earlier || !destination || stoppers.current.has(key)) return;
      const again: UploadState<M> = { key, file: earlier.file, status: 'sending', progress: 0 };
      setUploads((all) => all.map((one) => (one.key === key ? again : one)));
      send([again], destination);
    },
    [send],
  );

  const cancel = useCallback((key: number) => stoppers.current.get(key)?.abort(), []);
  const clear = useCallback(() => setUploads((all) => all.filter(isUnderWay)), []);
  return { uploads, isUploading: uploads.some(isUnderWay), upload, cancel, retry, clear };
}
