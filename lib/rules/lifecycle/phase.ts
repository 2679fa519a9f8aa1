import { DAY } from '../../contract/limits.js';
import { Problem, quote } from '../../contract/problem.js';
import type {
  FileRecord,
  PendingFile,
  PurgedFile,
  RejectedFile,
  StoredFile,
} from '../file/record.js';

/** Each phase of a file's life, with the shape that its record has in it. */
interface Records {
  /** Its bytes are being sent, or have arrived and are being checked. */
  awaitingBytes: PendingFile;
  /** Its bytes are another file's or an earlier revision's, and are being checked. */
  copying: PendingFile;
  /** It has passed the checks, and waits for a reviewer. */
  inReview: PendingFile;
  /** A reviewer has accepted it, and its objects are being put in place. */
  accepted: PendingFile;
  /** Faults of the platform have used up its tries. It waits for an operator. */
  stuck: PendingFile;
  ready: StoredFile;
  trashed: StoredFile;
  rejected: RejectedFile;
  /** Its objects are being removed, and then its record is. */
  purged: PurgedFile;
  /** Its bytes have replaced another file's, to which its id leads for a day. */
  merged: PurgedFile;
}

export type Phase = keyof Records;
export type RecordIn<Given extends Phase> = Records[Given];

/** The phases in which `validate` has work to do, once the bytes are there. */
export const BEING_CHECKED = ['awaitingBytes', 'copying', 'accepted', 'stuck'] as const;
export const PENDING = [...BEING_CHECKED, 'inReview'] as const;

/** How often the sweeper queues a validation again. With the pauses between them, that spans about six hours. */
const MOST_REQUEUES = 5;

/** A phase is worked out from the record, and is not stored. */
export function phaseOf(file: FileRecord): Phase {
  switch (file.view) {
    case 'pending':
      if ((file.requeued ?? 0) >= MOST_REQUEUES) return 'stuck';
      if (file.acceptedBy !== undefined) return 'accepted';
      if (file.reviewBy !== undefined) return 'inReview';
      return file.upload.from ? 'copying' : 'awaitingBytes';
    case 'trash':
      return 'trashed';
    case 'purged':
      return file.mergedInto ? 'merged' : 'purged';
    case 'ready':
    case 'rejected':
      return file.view;
  }
}

/**
 * Whether a file is in one of these phases. Several phases share a shape, so `false` says nothing of
 * a record's type. The `phase` in the predicate keeps the compiler from thinking that it does.
 */
export const isIn = <Given extends Phase>(
  file: FileRecord | undefined,
  ...phases: readonly Given[]
): file is RecordIn<Given> & { phase?: Given } =>
  file !== undefined && phases.some((phase) => phase === phaseOf(file));

export const isPending = (file: FileRecord | undefined): file is PendingFile =>
  file?.view === 'pending';

const REJECTED_KEPT = 7 * DAY;

/** When a file that is rejected, trashed or to expire is purged. Undefined for any other. */
export function purgeTimeOf(file: FileRecord, trashDays: number): number | undefined {
  if (isIn(file, 'rejected')) return file.updatedAt + REJECTED_KEPT;
  if (!isIn(file, 'trashed')) return isIn(file, 'ready') ? file.expiresAt : undefined;
  const endOfTrash = Math.ceil((file.deletedAt ?? file.updatedAt) + trashDays * DAY);
  return Math.min(endOfTrash, file.expiresAt ?? Infinity);
}

export const wrongState = (file: FileRecord, consequence: string): Problem =>
  new Problem(
    'wrong_state',
    `${quote(file.name)} is ${file.view === 'trash' ? 'in the trash' : file.view}, so ${consequence}.`,
  );
