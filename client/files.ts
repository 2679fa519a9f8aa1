import type * as api from '../lib/contract/file.js';
import type { FilePage as ApiPage } from '../lib/contract/listing.js';

// The contract's types, with an application's own type `M` for the metadata. Nothing checks that at run time.

export type StowageFile<M = api.Meta> = Omit<api.StowageFile, 'meta'> & { meta: M };

export type FilePage<M = api.Meta> = Omit<ApiPage, 'items'> & { items: StowageFile<M>[] };

/** Any key may be left as it is, or removed with `null`. */
type MergePatch<M> = {
  [Key in keyof M]?: (M[Key] extends readonly unknown[] ? M[Key] : MergePatch<M[Key]>) | null;
};

export type FilePatch<M = api.Meta> = Omit<api.FilePatch, 'meta'> & {
  meta?: (string extends keyof M ? M : MergePatch<M>) | null;
};

export type CopyRequest<M = api.Meta> = Omit<api.CopyRequest, 'meta'> & { meta?: M };
