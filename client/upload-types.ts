import type { Focus, Meta, Refusal, StowageFile, Visibility } from '../lib/contract/file.js';
import type { Abortable } from './routes.js';
import type { Sliceable } from './transfer.js';

interface Labels {
  folder?: string;
  tags?: string[];
  meta?: Meta;
  visibility?: Visibility;
  focus?: Focus;
  /** Seconds after which the file is purged, unless its `expiresAt` is set to null first. */
  expiresIn?: number;
  /** The id of the file that is to have these bytes. */
  replaces?: string;
}

export interface UploadInput extends Labels, Abortable {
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

/** A file that was refused before it got a record (`rejected`), or could not be sent (`failed`). */
export type Unsettled = Partial<Omit<StowageFile, 'status'>> & {
  status: 'rejected' | 'failed';
  name: string;
  error: Refusal;
};
export type UploadResult = StowageFile | Unsettled;

export interface Progress {
  /** Bytes, of all files together. A stream adds to `total` as it is read. */
  loaded: number;
  total: number;
  /** The file that this report is about. It has a `result` once it is over. */
  file: { index: number; name: string; loaded: number; total: number; result?: UploadResult };
}

export type ResumeStore = Pick<Storage, 'getItem' | 'setItem' | 'removeItem'>;

export interface UploadOptions extends Labels, Abortable {
  policy?: string;
  /** What to do where the folder has a file of that name. By default both are kept. */
  onConflict?: 'keep' | 'replace' | 'refuse';
  onProgress?: (progress: Progress) => void;
  /** Files and parts in flight at once. The default is 6. */
  concurrency?: number;
  /** Where unfinished large uploads are noted. Pass `localStorage` to resume after a reload. */
  resume?: ResumeStore;
}

export type Upload = (
  files: File | UploadInput | Iterable<File | UploadInput> | null,
  options?: UploadOptions,
) => Promise<UploadResult[]>;
