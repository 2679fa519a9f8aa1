import type { Meta } from '../lib/contract/file.js';
import { callback, fields, isObject, must, optional, text } from './arguments.js';
import { createLifetime, type Lifetime } from './lifetime.js';
import { createRoutes, type Routes } from './routes.js';
import { withChecks } from './signatures.js';
import { createTransport, type ClientOptions, type RoutedClientOptions } from './transport.js';
import type { Upload } from './upload-types.js';
import { createUpload } from './upload.js';

/** `M` is the type of the files' metadata. */
export interface Stowage<M = Meta> extends Routes<M> {
  /**
   * Uploads files and resolves, in the same order, once each is `ready`, `rejected` or has `failed`.
   * @example const [photo] = await stowage.upload(input.files, { policy: 'photos', tags: ['beach'] });
   */
  upload: Upload<M>;
  /**
   * Call this when the user signs in or out. It forgets the token, and all that was begun under it ends with an `AbortError`.
   * @example await signOut(); stowage.reset();
   */
  reset(): void;
}

interface Session {
  lifetime: Lifetime;
  routes: Routes;
  upload: Upload;
}

const checkDirect = fields({
  url: must("the API's address", (url) => typeof url === 'string' || url instanceof URL),
  token: must('text or a function', (token) => ['string', 'function'].includes(typeof token)),
  fetch: optional(callback),
});
const checkRouted = fields({ tokenUrl: text, fetch: optional(callback) });

/**
 * @example const stowage = createClient({ tokenUrl: '/api/stowage' });
 * @example const stowage = createClient<{ rating: number }>({ url: 'http://127.0.0.1:4000', token });
 */
export function createClient<M = Meta>(options: ClientOptions | RoutedClientOptions): Stowage<M> {
  (isObject(options) && 'tokenUrl' in options ? checkRouted : checkDirect)(options, 'options');
  const settings = { ...options };
  // The token and all work belong to a session. Work keeps the session that it began in, so it cannot reach a later token.
  function openSession(): Session {
    const lifetime = createLifetime();
    const transport = createTransport(settings, lifetime);
    const routes = createRoutes(transport);
    const canReportProgress = typeof XMLHttpRequest !== 'undefined';
    const upload = createUpload(routes, lifetime, canReportProgress ? undefined : transport.fetch);
    return { lifetime, routes, upload };
  }
  let session = openSession();
  const client: Stowage = {
    ...withChecks(() => session.routes),
    upload: (files, options) => session.upload(files, options),
    reset() {
      const { lifetime } = session;
      session = openSession();
      lifetime.end();
    },
  };
  // The metadata is whatever the application has stored, so it alone knows the type.
  return client as unknown as Stowage<M>;
}

export { filter, Filter, type FilterValue } from './filter.js';
export { StowageError } from './error.js';
export type { CopyRequest, ExactFile, FilePage, FilePatch, StowageFile } from './files.js';
export type { ClientOptions, RoutedClientOptions } from './transport.js';
export type { DownloadOptions, ExportOptions, FileQuery, PageQuery } from './routes.js';
export type { Sliceable } from './transfer.js';
export type {
  Progress,
  ReadyFile,
  ResumeStore,
  UploadInput,
  UploadOptions,
  UploadResult,
} from './upload-types.js';
export type { StowageEvent } from '../lib/contract/event.js';
export type { Export, ExportFormat } from '../lib/contract/export.js';
export type {
  Allowed,
  BatchRequest,
  BatchResult,
  Focus,
  HistoryPage,
  Json,
  Meta,
  Match,
  View,
  Visibility,
} from '../lib/contract/file.js';
export type { Link, LinkRequest, RenditionRequest } from '../lib/contract/link.js';
export type { Facets } from '../lib/contract/listing.js';
export type { Policy } from '../lib/contract/policy.js';
export type { Job } from '../lib/contract/job.js';
export type { Space } from '../lib/contract/space.js';
export type { JobOptions } from './jobs.js';
export type { Identity } from '../lib/contract/token.js';
