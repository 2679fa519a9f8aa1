import type { Meta, Refusal } from '../lib/contract/file.js';
import type { DeclaredFile } from '../lib/contract/upload.js';
import type { ExactFile } from './files.js';
import type { Abortable } from './routes.js';
import type { Sliceable } from './transfer.js';

/** These describe one file's bytes. Whatever else the contract lets an upload say is a label. */
type OfTheBytes = 'name' | 'size' | 'type' | 'sha256' | 'createdAt';

export interface Labels<M = Meta> extends Omit<DeclaredFile, OfTheBytes | 'meta'> {
  meta?: M;
  /** Seconds after which the file is purged, unless its `expiresAt` is set to null first. */
  expiresIn?: number;
  /** The id of the file that is to have these bytes. */
  replaces?: string;
  /** Beside `replaces`: the file is refused as `version_mismatch` unless this is still its `revision`. */
  ifRevision?: number;
}

export interface UploadInput<M = Meta> extends Labels<M>, Abortable {
  name: string;
  /** A stream or a response may be of any length. It is read once, a part at a time. */
  data:
    | Sliceable
    | Uint8Array
    | ArrayBuffer
    | string
    | Response
    | ReadableStream<Uint8Array>
    | AsyncIterable<Uint8Array | string>;
  type?: string;
  sha256?: string;
  /** With the path and the size, it tells whether an interrupted upload was of this very file. */
  lastModified?: number;
}

/** It has its `url` unless it is private and the token may not read. */
export type ReadyFile<M = Meta> = ExactFile<M> & {
  status: 'ready';
  sha256: string;
  error?: undefined;
  hidden?: undefined;
};

/** It waits for its review. */
type HeldFile<M> = ExactFile<M> & { status: 'pending'; error?: undefined; hidden?: undefined };

/** It was sent, but the token's `read` rule hides what became of it. This is the file as it was started. */
type HiddenFile<M> = ExactFile<M> & {
  status: 'pending';
  hidden?: true;
  sha256?: undefined;
  error?: undefined;
};

/** A file that was refused before it got a record has only these. */
type Unsettled<M, Status> = Partial<Omit<ExactFile<M>, 'status'>> & {
  status: Status;
  name: string;
  error: Refusal;
  hidden?: undefined;
};

/** `failed` could not be sent. */
export type UploadResult<M = Meta> =
  ReadyFile<M> | HeldFile<M> | HiddenFile<M> | Unsettled<M, 'rejected'> | Unsettled<M, 'failed'>;

export interface Progress<M = Meta> {
  /** Bytes, of all files together. A stream adds to `total` as it is read. */
  loaded: number;
  total: number;
  /** The file that this report is about. It has a `result` once it is over. */
  file: { index: number; name: string; loaded: number; total: number; result?: UploadResult<M> };
}

export interface ResumeStore {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
  removeItem(key: string): void;
}

export interface UploadOptions<M = Meta> extends Labels<M>, Abortable {
  policy?: string;
  /** What to do where the folder has a file of that name. By default both are kept. */
  onConflict?: 'keep' | 'replace' | 'refuse';
  onProgress?: (progress: Progress<M>) => void;
  /** Files and parts in flight at once. The default is 6. */
  concurrency?: number;
  /** Where unfinished large uploads are noted. Pass `localStorage` to resume after a reload. */
  resume?: ResumeStore;
}

export type Upload<M = Meta> = (
  files: File | UploadInput<M> | Iterable<File | UploadInput<M>> | ArrayLike<File> | null,
  options?: UploadOptions<M>,
) => Promise<UploadResult<M>[]>;
