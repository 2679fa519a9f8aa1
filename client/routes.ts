import type { Export, ExportRequest } from '../lib/contract/export.js';
import type {
  BatchRequest,
  BatchResult,
  Review,
  Revisions,
  HistoryPage,
  Meta,
  View,
} from '../lib/contract/file.js';
import type { Disposition, Link, LinkRequest, RenditionRequest } from '../lib/contract/link.js';
import type { Facets, FolderPage } from '../lib/contract/listing.js';
import type { Policies } from '../lib/contract/policy.js';
import type { Identity } from '../lib/contract/token.js';
import type {
  InlineRequest,
  Outcomes,
  SignedParts,
  StoredParts,
  UploadRequest,
  Uploads,
  UploadTarget,
} from '../lib/contract/upload.js';
import { toJson } from './arguments.js';
import { StowageError } from './error.js';
import type { CopyRequest, FilePage, FilePatch, StowageFile } from './files.js';
import type { Filter } from './filter.js';
import { createJobRoutes, type JobRoutes } from './jobs.js';
import { couldBeId, pathOf } from './paths.js';
import { retrying, type Abortable, type Call, type Transport } from './transport.js';

export type { Abortable };

export interface FileQuery extends Abortable {
  filter?: string | Filter;
  q?: string;
  /** Words, `"phrases"` and `prefix*` in the contents or the name. Each file then has its `match`. */
  text?: string;
  sort?: string;
  view?: View;
  /** Files per request. */
  limit?: number;
  cursor?: string;
}

export interface PageQuery extends FileQuery {
  page?: number;
  count?: boolean;
}

export interface DownloadOptions extends RenditionRequest, Abortable {
  variant?: string;
  revision?: number;
  disposition?: Disposition;
}

export type ExportOptions = Omit<ExportRequest, 'filter'> & { filter?: string | Filter };

type Page<Item> = { items: Item[]; next: string | null; partial?: boolean };
type Waiting = Abortable & { wait?: number };
type Sized = Abortable & { size?: number };
type Conditional = Abortable & { ifVersion?: number };

/** One method for each route. */
export interface Routes<M = Meta> extends JobRoutes {
  /** @example for await (const file of stowage.list({ q: 'invoice', sort: 'name' })) console.log(file.name); */
  list(query?: FileQuery): AsyncGenerator<StowageFile<M>>;
  /** @example const { items, next, total } = await stowage.page({ limit: 50, count: true }); */
  page(query?: PageQuery): Promise<FilePage<M>>;
  get(id: string, options?: Waiting): Promise<StowageFile<M>>;
  /** @example await stowage.update(file.id, { meta: { rating: 5 } }, { ifVersion: file.version }); */
  update(id: string, patch: FilePatch<M>, options?: Conditional): Promise<StowageFile<M>>;
  trash(id: string, options?: Conditional): Promise<void>;
  restore(id: string, options?: Conditional): Promise<StowageFile<M>>;
  purge(id: string, options?: Conditional): Promise<void>;
  /** Takes any number of ids, and sends them a hundred at a time. */
  batch(request: BatchRequest, options?: Abortable): Promise<BatchResult>;
  /** @example const twin = await stowage.copy(file.id, { folder: 'archive' }); */
  copy(id: string, labels?: CopyRequest<M>, options?: Abortable): Promise<StowageFile<M>>;
  /** The current content first. `download` takes a `revision`. */
  revisions(id: string, options?: Abortable): Promise<Revisions['items']>;
  restoreRevision(id: string, revision: number, options?: Conditional): Promise<StowageFile<M>>;
  /** These two need the scope `admin`. */
  reviewLink(id: string, options?: Abortable): Promise<Link>;
  review(id: string, verdict: Review, options?: Abortable): Promise<StowageFile<M>>;
  history(id: string, options?: Abortable): AsyncGenerator<HistoryPage['items'][number]>;
  folders(parent?: string, options?: Abortable): AsyncGenerator<FolderPage['items'][number]>;
  facets(options?: Abortable): Promise<Facets>;
  policies(options?: Abortable): Promise<Policies['policies']>;
  /** @example const { url } = await stowage.link(id, { expiresIn: 3600, image: { w: 400 } }); */
  link(id: string, request?: LinkRequest, options?: Abortable): Promise<Link>;
  /** @example const text = await (await stowage.download(id)).text(); */
  download(id: string, options?: DownloadOptions): Promise<Response>;
  downloadPath(path: string, options?: DownloadOptions): Promise<Response>;
  dataUri(id: string, options?: Abortable): Promise<string>;
  /** What was extracted from a document, with a form feed between pages. A file has it where it has `text`. */
  text(id: string, options?: Abortable & { page?: number }): Promise<string>;
  /** Starts an export and waits until it is ready or has failed. */
  export(
    request: ExportOptions,
    options?: Abortable & { onProgress?: (state: Export) => void },
  ): Promise<Export>;
  startExport(request: ExportOptions, options?: Abortable): Promise<Export>;
  getExport(id: string, options?: Waiting): Promise<Export>;
  deleteExport(id: string, options?: Abortable): Promise<void>;
  /** Whom the token is for, its scopes, and which of its rights have a rule. */
  identity(options?: Abortable): Promise<Identity>;
  health(options?: Abortable): Promise<{ status: 'ok' }>;
  openApi(options?: Abortable): Promise<Record<string, unknown>>;
  /** The steps that `upload` takes, for sending bytes some other way. */
  uploads: {
    start(
      request: UploadRequest,
      options?: Abortable & { idempotencyKey?: string },
    ): Promise<Uploads>;
    inline(
      request: InlineRequest,
      options?: Abortable & { idempotencyKey?: string },
    ): Promise<Outcomes>;
    states(ids: string[], options?: Waiting): Promise<Outcomes>;
    renew(id: string, options?: Abortable): Promise<UploadTarget>;
    /** `size` is for an upload that was started without one: give it with the last part, and on completing. */
    signParts(id: string, partNumbers: number[], options?: Sized): Promise<SignedParts>;
    storedParts(id: string, options?: Abortable): Promise<StoredParts>;
    complete(id: string, options?: Sized): Promise<StowageFile<M>>;
    abandon(id: string, options?: Abortable): Promise<void>;
  };
}

export const PER_CALL = 100;

const file = (id: string): string => pathOf('file', id);
const upload = (id: string): string => pathOf('upload', id);
const asQuery = ({ signal, ...query }: Abortable = {}): Call => ({ signal, query });

const conditional = ({ signal, ifVersion }: Conditional = {}): Call => ({
  signal,
  headers: { 'if-match': ifVersion === undefined ? undefined : `"${ifVersion}"` },
});

// `randomUUID` is missing on pages that are not served over HTTPS.
const repeatable = (
  body: object,
  { signal, idempotencyKey }: Abortable & { idempotencyKey?: string } = {},
  headers?: Call['headers'],
): Call => ({
  signal,
  body,
  headers: {
    ...headers,
    'idempotency-key': idempotencyKey ?? crypto.getRandomValues(new Uint32Array(4)).join('-'),
  },
});

export function createRoutes(transport: Transport): Routes {
  const { json, send, lifetime } = transport;

  /** API Gateway takes about 10 KB of URL, so a long query of files goes in a body. */
  function read<Answer>(path: string, given?: Abortable): Promise<Answer> {
    const { signal, query } = asQuery(given);
    const long = path === '/files' && encodeURIComponent(toJson(query, 'The query')).length > 6000;
    return long
      ? json('POST', '/files/query', { signal, body: query })
      : json('GET', path, { signal, query });
  }

  /** Following `next` makes up for a partial page, except in a search by `text`. */
  async function wholePage<Item>(path: string, query: FileQuery): Promise<Page<Item>> {
    const detail = 'The search index is catching up.';
    const behind = new StowageError(503, { code: 'unavailable', detail });
    async function attempt(): Promise<Page<Item>> {
      const page = await read<Page<Item>>(path, query);
      if (page.partial && query.text?.trim()) throw behind;
      return page;
    }
    return lifetime.during(query.signal, (signal) =>
      retrying(attempt, (error) => error === behind, signal),
    );
  }

  /** The path is made at the first step, since that is where an iterator reports a failure. */
  async function* every<Item>(path: () => string, query: FileQuery = {}): AsyncGenerator<Item> {
    let { cursor } = query;
    do {
      const page = await wholePage<Item>(path(), { ...query, cursor });
      for (const item of page.items) {
        yield item;
        // What is left of the page must not show after a reset.
        lifetime.signal.throwIfAborted();
      }
      cursor = page.next ?? undefined;
    } while (cursor);
  }

  const routes: Routes = {
    ...createJobRoutes(transport),
    spaces: (options) => every(() => '/spaces', { signal: options?.signal }),
    list: (query) => every(() => '/files', { limit: 200, ...query }),
    page: (query) => read('/files', query),
    get: (id, options) => json('GET', file(id), asQuery(options)),
    update: (id, body, options) => json('PATCH', file(id), { ...conditional(options), body }),
    trash: (id, options) => json('DELETE', file(id), conditional(options)),
    restore: (id, options) => json('POST', `${file(id)}/restore`, conditional(options)),
    purge: (id, options) =>
      json('DELETE', file(id), { ...conditional(options), query: { purge: true } }),
    async batch({ ids, ...action }, options) {
      const results: BatchResult['results'] = [];
      for (let at = 0; at < ids.length; at += PER_CALL) {
        const body = { ...action, ids: ids.slice(at, at + PER_CALL) };
        results.push(
          ...(await json<BatchResult>('POST', '/files/batch', { ...options, body })).results,
        );
      }
      return { results };
    },
    copy: (id, labels = {}, options) =>
      json('POST', `${file(id)}/copy`, repeatable(labels, options)),
    revisions: async (id, options) =>
      (await json<Revisions>('GET', `${file(id)}/revisions`, options)).items,
    restoreRevision: (id, revision, options) =>
      json(
        'POST',
        `${file(id)}/revisions/${revision}/restore`,
        repeatable({}, options, conditional(options).headers),
      ),
    reviewLink: (id, options) => json('GET', `${file(id)}/review`, options),
    review: (id, body, options) => json('POST', `${file(id)}/review`, { ...options, body }),
    history: (id, options) => every(() => `${file(id)}/history`, options),
    folders: (parent, options) => every(() => '/folders', { ...options, ...{ parent } }),
    facets: (options) => json('GET', '/facets', options),
    policies: async (options) => (await json<Policies>('GET', '/policies', options)).policies,
    link: (id, body = {}, options) => json('POST', `${file(id)}/links`, { ...options, body }),
    download: (id, options) => send('GET', `${file(id)}/content`, asQuery(options)),
    downloadPath: (path, options) => send('GET', '/paths', asQuery({ ...options, ...{ path } })),
    dataUri: async (id, options) =>
      (await json<{ dataUri: string }>('GET', `${file(id)}/data`, options)).dataUri,
    text: async (id, options) => (await send('GET', `${file(id)}/text`, asQuery(options))).text(),
    async export(request, { signal, onProgress } = {}) {
      let state = await routes.startExport(request, { signal });
      for (
        onProgress?.(state);
        state.status === 'pending' || state.status === 'running';
        onProgress?.(state)
      ) {
        state = await routes.getExport(state.id, { signal, wait: onProgress ? 1 : 20 });
      }
      return state;
    },
    startExport: (body, options) => json('POST', '/exports', { ...options, body, once: true }),
    getExport: (id, options) => json('GET', pathOf('export', id), asQuery(options)),
    deleteExport: (id, options) => json('DELETE', pathOf('export', id), options),
    identity: (options) => json('GET', '/token', options),
    health: (options) => json('GET', '/health', options),
    openApi: (options) => json('GET', '/openapi.json', options),
    uploads: {
      start: (request, options) => json('POST', '/uploads', repeatable(request, options)),
      inline: (request, options) => json('POST', '/files', repeatable(request, options)),
      states(given, options) {
        // The ids are joined by commas, so one that holds a comma would ask for two other uploads.
        const ids = given.map((id) => (typeof id === 'string' && couldBeId(id) ? id : '-'));
        return json('GET', '/uploads', asQuery({ ...options, ...{ ids } }));
      },
      renew: (id, options) => json('POST', `${upload(id)}/renew`, options),
      signParts: (id, partNumbers, options) =>
        json('POST', `${upload(id)}/parts`, {
          signal: options?.signal,
          body: { partNumbers, size: options?.size },
        }),
      storedParts: (id, options) => json('GET', `${upload(id)}/parts`, options),
      complete: (id, options) =>
        json('POST', `${upload(id)}/complete`, {
          signal: options?.signal,
          query: { size: options?.size },
        }),
      abandon: (id, options) => json('DELETE', upload(id), options),
    },
  };
  return routes;
}
