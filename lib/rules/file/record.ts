import type { Focus, Meta, Refusal, StowageFile, Visibility } from '../../contract/file.js';
import type { Narrowing } from '../../contract/policy.js';
import type { Grant } from '../../contract/token.js';
import { showFacts, type Facts, type PictureLinks } from './facts.js';
import { createdAt } from './ids.js';

export interface FileFields {
  space: string;
  spaceName: string;
  id: string;
  name: string;
  folder: string;
  size: number;
  type: string;
  policy: string;
  visibility: Visibility;
  owner: string;
  tags: string[];
  meta: Meta;
  focus?: Focus;
  expiresAt?: number;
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
  onConflict?: 'replace' | 'refuse';
  /** The labels that the upload gave. A replaced file keeps its others. */
  named?: Label[];
  /** The bytes are not sent, but are checked ones of this space: another file's, an earlier revision's, or its own in review. */
  from?: { id: string; objectName: string };
}

export const LABELS = ['folder', 'tags', 'meta', 'visibility', 'focus', 'expiresAt'] as const;
export type Label = (typeof LABELS)[number];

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
}

/** What is left between a purge and the removal of the last object. The API never shows it. */
export interface PurgedFile extends FileFields {
  view: 'purged';
  /** In place of a purge: the upload's bytes became this file's. Its record stays a while to say so. */
  mergedInto?: string;
}

export type LiveFile = PendingFile | StoredFile | RejectedFile;
export type FileRecord = LiveFile | PurgedFile;

export const isStored = (file: FileRecord | undefined): file is StoredFile =>
  file?.view === 'ready' || file?.view === 'trash';

export const isPublic = (file: FileRecord | undefined): boolean =>
  file?.view === 'ready' && file.visibility === 'public';

export const revisionOf = (file: StoredFile): number => file.revision ?? 1;

export const isInReview = (file: FileRecord | undefined): boolean =>
  file?.view === 'pending' && file.reviewBy !== undefined && file.acceptedBy === undefined;

/** The fields that a file keeps from one state to the next. */
export function commonFields(file: FileRecord): FileFields {
  const { space, spaceName, id, name, folder, size, type, policy, visibility, owner, tags, meta } =
    file;
  const { focus, expiresAt, backdated, updatedAt, version, followed, due, exposed } = file;
  return {
    ...{ space, spaceName, id, name, folder, size, type, policy, visibility, owner, tags, meta },
    ...{ focus, expiresAt, backdated, updatedAt, version, followed, due, exposed },
  };
}

export const iso = (time: number): string => new Date(time).toISOString();

const isoIfAny = (time: number | undefined): string | undefined =>
  time === undefined ? undefined : iso(time);

/** The file as the contract shows it, without its own link. */
export function describe(file: LiveFile, links: PictureLinks = { variants: {} }): StowageFile {
  const stored = isStored(file) ? file : undefined;
  const inReview = file.view === 'pending' && isInReview(file) ? file : undefined;
  return {
    id: file.id,
    name: file.name,
    folder: file.folder,
    size: file.size,
    type: file.type,
    sha256: stored?.sha256 ?? inReview?.upload.sha256,
    status: file.view === 'trash' ? 'ready' : file.view,
    error: file.view === 'rejected' ? file.error : undefined,
    policy: file.policy,
    visibility: file.visibility,
    owner: file.owner,
    tags: file.tags,
    meta: file.meta,
    createdAt: iso(createdAt(file.id)),
    updatedAt: iso(file.updatedAt),
    deletedAt: isoIfAny(stored?.deletedAt),
    expiresAt: isoIfAny(file.expiresAt),
    reviewBy: isoIfAny(inReview?.reviewBy),
    revision: stored && revisionOf(stored),
    version: file.version,
    focus: file.focus,
    ...showFacts(stored ?? {}, links),
  };
}
