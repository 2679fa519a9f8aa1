import type { Refusal, StowageFile } from '../../contract/file.js';
import { forEachLabel, type Label } from '../../contract/labels.js';
import type { Narrowing } from '../../contract/policy.js';
import type { Grant } from '../../contract/token.js';
import type { Facts } from './facts.js';

// The shapes of a file's record. How one becomes another is in ../lifecycle.

/** The labels as they are stored: as the API shows them, but with a time in milliseconds. */
export type Labels = Pick<StowageFile, Exclude<Label, 'expiresAt'>> & { expiresAt?: number };

export interface FileFields extends Labels {
  space: string;
  spaceName: string;
  id: string;
  name: string;
  size: number;
  type: string;
  policy: string;
  owner: string;
  /** Its id holds a time that the upload gave, not that of the upload. */
  backdated?: true;
  updatedAt: number;
  version: number;
  /**
   * The follow-ups (objects and events) of all versions up to this one are done. Changes that
   * overlap finish in any order, so each of those marks its own history entry instead.
   */
  followed: number;
  /** When the sweeper is next to look at the file. */
  due?: number;
  /** The file is or was public, so there may be objects under its public path. */
  exposed?: true;
}

/** How an upload's bytes are sent, with what that way has to remember. */
export type Sending =
  | { mode: 'put' }
  | {
      mode: 'form';
      /** The form was issued before its file was chosen. */
      anySize?: true;
      redirect?: string;
    }
  | {
      mode: 'multipart';
      multipartId: string;
      /** The bytes come from a stream, whose length is told only at its end. */
      anySize?: true;
    };

/** What an upload was admitted under, whatever its mode. */
export interface UploadTerms {
  deadline: number;
  declaredType: string;
  declaredCharset?: string;
  narrowing: Narrowing;
  sha256?: string;
  userAgent?: string;
  /** The uploader's token, where the checked file or the one that it replaces has to be held to it. */
  grant?: Grant;
  /** The space's own quota when the upload started, in place of that of the settings. */
  quota?: { files?: number; bytes?: number };
  /** The file whose bytes these are to replace. */
  replaces?: string;
  /** What that file still has to be when the upload settles. */
  ifRevision?: number;
  ifMatch?: string;
  onConflict?: 'replace' | 'refuse';
  /** The labels that the upload gave. A replaced file keeps its others. */
  named?: Label[];
  /** The bytes are not sent, but are checked ones of this space: another file's, an earlier revision's, or its own in review. */
  from?: { id: string; objectName: string };
}

export interface PendingFile extends FileFields {
  view: 'pending';
  /** How often the sweeper has queued the validation again. */
  requeued?: number;
  /** Under a quota of bytes, how many of them this upload may put in the incoming bucket. */
  reserved?: number;
  upload: UploadTerms & Sending;
  /** It has passed the checks, and is refused unless a review accepts it by this time. */
  reviewBy?: number;
  acceptedBy?: string;
  /** Of an upload that may replace a file: a digest of who sent it, which decides who sees it. */
  sender?: string;
}

/** A content that a file has had. */
export interface Revision {
  revision: number;
  name: string;
  size: number;
  type: string;
  charset?: string;
  sha256: string;
  objectName: string;
  at: number;
}

export interface StoredFile extends FileFields, Facts {
  view: 'ready' | 'trash';
  sha256: string;
  /** The random last step of the checked bytes' key. Nobody knew it while they were being checked. */
  objectName: string;
  /** Never shown. It seals the names of renditions, so that nobody can make one up. */
  salt: string;
  charset?: string;
  /** When its kind last read it, whatever that found. A file from before there were kinds has none. */
  examinedAt?: number;
  /** The name in the stored object's headers is out of date. */
  renamed?: true;
  deletedAt?: number;
  /** Which content this is, and since when. Both are absent for the first. */
  revision?: number;
  revisedAt?: number;
  /** The earlier contents that are kept, newest first. */
  earlier?: Revision[];
  /** The objects that were replaced lately, to which signed links may still be out. */
  former?: { objectName: string; until: number }[];
}

export interface RejectedFile extends FileFields {
  view: 'rejected';
  error: Refusal;
  sender?: string;
}

/** What is left between a purge and the removal of the last object. The API never shows it. */
export interface PurgedFile extends FileFields {
  view: 'purged';
  /** In place of a purge: the upload's bytes became this file's. Its record stays a while to say so. */
  mergedInto?: string;
}

export type LiveFile = PendingFile | StoredFile | RejectedFile;
export type FileRecord = LiveFile | PurgedFile;

export const isLive = (file: FileRecord | undefined): file is LiveFile =>
  file !== undefined && file.view !== 'purged';

export const isStored = (file: FileRecord | undefined): file is StoredFile =>
  file?.view === 'ready' || file?.view === 'trash';

export const isPublic = (file: FileRecord | undefined): boolean =>
  file?.view === 'ready' && file.visibility === 'public';

export const revisionOf = (file: StoredFile): number => file.revision ?? 1;

export const senderOf = (file: FileRecord): string | undefined =>
  'sender' in file ? file.sender : undefined;

export const labelsOf = (file: Labels): Labels => forEachLabel((label) => file[label]);

/** The fields that a file keeps from one phase to the next. */
export const commonFields = (file: FileRecord): FileFields => ({
  space: file.space,
  spaceName: file.spaceName,
  id: file.id,
  name: file.name,
  size: file.size,
  type: file.type,
  policy: file.policy,
  owner: file.owner,
  ...labelsOf(file),
  backdated: file.backdated,
  updatedAt: file.updatedAt,
  version: file.version,
  followed: file.followed,
  due: file.due,
  exposed: file.exposed,
});

export const etagOf = (file: { version: number }): string => `"${file.version}"`;

export const iso = (time: number): string => new Date(time).toISOString();
