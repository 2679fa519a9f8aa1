import type {
  ReadyFile,
  Stowage,
  StowageEvent,
  StowageFile,
  UploadResult,
} from '../../../client/index.js';

declare const stowage: Stowage;
declare const file: StowageFile;
declare const rated: StowageFile<{ rating: number }>;
declare const result: UploadResult;
type FileEvent = Exclude<StowageEvent, { type: 'export.ready' }>;

// A file is a result.
export const plain: UploadResult = file;
export const typed: UploadResult<{ rating: number }> = rated;
export const listed: UploadResult[] = (await stowage.page()).items;
export const double: Pick<Stowage, 'upload'> = { upload: async () => [file] };

// A file is still an ordinary object type.
export interface Starred extends StowageFile {
  starred: boolean;
}
export const fixture = (changes: Partial<StowageFile>): StowageFile => ({ ...file, ...changes });
export const fromEvent = (data: FileEvent['data']): StowageFile => data;

// A result narrows by its status, and by its error.
export function describe(): string {
  switch (result.status) {
    case 'ready':
      return (result satisfies ReadyFile & StowageFile).sha256.slice(1);
    case 'pending':
      return result.hidden ? result.id : (result satisfies StowageFile).id;
    case 'rejected':
    case 'failed':
      return result.error.detail;
    default:
      return result satisfies never;
  }
}
export const id: string = result.error ? result.error.code : result.id;
export const hashes: string[] = [result]
  .filter((one) => one.status === 'ready')
  .map((one) => one.sha256);
export const hidden: boolean | undefined = result.hidden;
// @ts-expect-error A file that was refused early has no id.
export const unsure: string = result.id;
// @ts-expect-error An error has no such field.
export const misspelt = result.error?.detial;

stowage.upload({ name: 'a', data: 'a', replaces: file.id, ifRevision: file.revision });
stowage.restoreRevision(file.id, 1, { ifVersion: file.version });
stowage.batch({ ids: [], action: 'purge', view: 'trash' });
stowage.copy(file.id, { expiresIn: null });
export const mayDelete: boolean | undefined = file.allowed?.includes('delete');
