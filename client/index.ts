import { createRoutes, type Routes } from './routes.js';
import { createTransport, type ClientOptions } from './transport.js';
import { createUpload, type Upload } from './upload.js';

export interface Stowage extends Routes {
  /**
   * Uploads files and resolves, in the same order, once each is `ready`, `rejected` or has `failed`.
   * @example const [photo] = await stowage.upload(input.files, { policy: 'photos', tags: ['beach'] });
   */
  upload: Upload;
}

/** @example const stowage = createClient({ url: 'http://127.0.0.1:4000', token }); */
export function createClient(options: ClientOptions): Stowage {
  const transport = createTransport(options);
  const routes = createRoutes(transport);
  const canReportProgress = typeof XMLHttpRequest !== 'undefined';
  return {
    ...routes,
    upload: createUpload(routes, canReportProgress ? undefined : transport.fetch),
  };
}

export { filter, Filter, type FilterValue } from './filter.js';
export { StowageError, type ClientOptions } from './transport.js';
export type { DownloadOptions, ExportOptions, FileQuery, PageQuery } from './routes.js';
export type { Sliceable } from './transfer.js';
export type { Progress, ResumeStore, UploadInput, UploadOptions, UploadResult } from './upload.js';
export type { StowageEvent } from '../lib/contract/event.js';
export type { Export, ExportFormat } from '../lib/contract/export.js';
export type {
  BatchRequest,
  BatchResult,
  FilePatch,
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
