import type * as api from '../lib/contract/file.js';
import type { FilePage as ApiPage } from '../lib/contract/listing.js';

// The contract's types, with an application's own type `M` for the metadata. Nothing checks that at run time.

/** A `StowageFile` whose `sha256` and `error` the compiler checks. Each is assignable to the other. */
export type ExactFile<M = api.Meta> = Omit<api.StowageFile, 'meta'> & { meta: M };

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `StowageFile` says why.
type Unchecked = any;

/**
 * A file has to be usable as an `UploadResult`, whose `status` promises a `sha256` or an `error`. With those two
 * typed as optional it is not. As a union by `status` it would be, but no interface could then extend it, and test
 * doubles without a `sha256` would not compile. So those two fields are left unchecked.
 */
export type StowageFile<M = api.Meta> = Omit<ExactFile<M>, 'sha256' | 'error'> & {
  /** A string, once the file is ready. */
  sha256?: Unchecked;
  /** `{ code, detail }`, where the file is rejected. */
  error?: Unchecked;
};

export type FilePage<M = api.Meta> = Omit<ApiPage, 'items'> & { items: StowageFile<M>[] };

/** Any key may be left as it is, or removed with `null`. */
type MergePatch<M> = {
  [Key in keyof M]?: (M[Key] extends readonly unknown[] ? M[Key] : MergePatch<M[Key]>) | null;
};

export type FilePatch<M = api.Meta> = Omit<api.FilePatch, 'meta'> & {
  meta?: (string extends keyof M ? M : MergePatch<M>) | null;
};

export type CopyRequest<M = api.Meta> = Omit<api.CopyRequest, 'meta'> & { meta?: M };
