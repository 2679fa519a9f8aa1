import { callback, fields, must, optional } from './arguments.js';
import { createRoutes, type Routes } from './routes.js';
import { withChecks } from './signatures.js';
import { createTransport, type ClientOptions } from './transport.js';
import type { Upload } from './upload-types.js';
import { createUpload } from './upload.js';

export interface Stowage extends Routes {
  /**
   * Uploads files and resolves, in the same order, once each is `ready`, `rejected` or has `failed`.
   * @example const [photo] = await stowage.upload(input.files, { policy: 'photos', tags: ['beach'] });
   */
  upload: Upload;
}

const checkOptions = fields({
  url: must("the API's address", (url) => typeof url === 'string' || url instanceof URL),
  token: must('text or a function', (token) => ['string', 'function'].includes(typeof token)),
  fetch: optional(callback),
});

/** @example const stowage = createClient({ url: 'http://127.0.0.1:4000', token }); */
export function createClient(options: ClientOptions): Stowage {
  checkOptions(options, 'options');
  const transport = createTransport({ ...options, url: String(options.url) });
  const routes = createRoutes(transport);
  const canReportProgress = typeof XMLHttpRequest !== 'undefined';
  return {
    ...withChecks(routes),
    upload: createUpload(routes, canReportProgress ? undefined : transport.fetch),
  };
}

export { filter, Filter, type FilterValue } from './filter.js';
export { StowageError } from './error.js';
export type { ClientOptions } from './transport.js';
export type { DownloadOptions, ExportOptions, FileQuery, PageQuery } from './routes.js';
export type { Sliceable } from './transfer.js';
export type {
  Progress,
  ResumeStore,
  UploadInput,
  UploadOptions,
  UploadResult,
} from './upload-types.js';
export type { StowageEvent } from '../lib/contract/event.js';
export type { Export, ExportFormat } from '../lib/contract/export.js';
export type {
  BatchRequest,
  BatchResult,
  CopyRequest,
  FilePatch,
  Focus,
  HistoryPage,
  Json,
  Meta,
  StowageFile,
  View,
  Visibility,
} from '../lib/contract/file.js';
export type { Link, LinkRequest, RenditionRequest } from '../lib/contract/link.js';
export type { Facets, FilePage } from '../lib/contract/listing.js';
export type { Policy } from '../lib/contract/policy.js';
export type { Job } from '../lib/contract/job.js';
export type { Space } from '../lib/contract/space.js';
export type { JobOptions } from './jobs.js';
export type { Identity } from '../lib/contract/token.js';
