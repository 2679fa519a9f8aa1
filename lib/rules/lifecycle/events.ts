import type { Action, FilePatch, Refusal } from '../../contract/file.js';
import type { Facts } from '../file/facts.js';
import type { StoredFile } from '../file/record.js';
import { BEING_CHECKED, PENDING, type Phase } from './phase.js';

/** Everything that can happen to a file after its upload has started. */
export type FileEvent =
  /** A stream has grown, and takes more of its space's quota. */
  | { type: 'reserve'; bytes: number }
  /** The sweeper has queued the validation again. */
  | { type: 'requeue' }
  /** The bytes have passed the checks. `checked` is the record that they make. */
  | { type: 'pass'; checked: StoredFile }
  /** The same, under a policy that asks for a review. */
  | { type: 'hold'; checked: StoredFile }
  /** The same, where they replace a file: `merge` happens to the upload and `replace` to that file. */
  | { type: 'merge'; into: string }
  | { type: 'replace'; checked: StoredFile }
  /** The bytes have failed the checks, or never came. */
  | { type: 'reject'; error: Refusal }
  | { type: 'accept'; reviewer: string }
  | { type: 'refuse'; reason: string }
  | { type: 'edit'; patchFor: (file: StoredFile) => FilePatch }
  /** A backfill has read the bytes again. */
  | { type: 'examine'; facts: Facts }
  | { type: 'trash' }
  | { type: 'restore' }
  | { type: 'abandon' }
  /** Its `expiresAt` has come, or the end of its time in the trash or among the rejected. */
  | { type: 'expire' }
  | { type: 'purge' };

export type EventType = FileEvent['type'];

interface EventRule {
  /** The phases in which the event can happen. */
  from: readonly Phase[];
  /** The phases in which it has happened already, so that repeating it changes nothing. */
  doneIn?: readonly Phase[];
  /** What the history calls it. An event without one has no entry there, and sends no notice. */
  action?: Action;
  /** Why it is refused in any other phase. */
  otherwise: string;
}

const SETTLED = 'it has been settled';
const NOT_IN_REVIEW = 'it is not waiting for a review';

/** docs/architecture.md draws this table, and a test holds the drawing to it. */
export const EVENTS = {
  reserve: { from: ['awaitingBytes'], otherwise: 'it takes no more bytes' },
  requeue: { from: ['awaitingBytes', 'copying', 'accepted'], otherwise: SETTLED },
  pass: { from: BEING_CHECKED, action: 'ready', otherwise: SETTLED },
  hold: { from: ['awaitingBytes', 'stuck'], action: 'review', otherwise: SETTLED },
  merge: { from: BEING_CHECKED, otherwise: SETTLED },
  replace: { from: ['ready'], action: 'replaced', otherwise: 'it cannot be replaced' },
  reject: { from: BEING_CHECKED, action: 'rejected', otherwise: SETTLED },
  accept: {
    from: ['inReview'],
    doneIn: ['accepted', 'ready', 'trashed'],
    action: 'accepted',
    otherwise: NOT_IN_REVIEW,
  },
  refuse: { from: ['inReview'], action: 'rejected', otherwise: NOT_IN_REVIEW },
  edit: { from: ['ready'], action: 'updated', otherwise: 'it cannot be edited' },
  examine: { from: ['ready', 'trashed'], otherwise: 'it has no bytes to read' },
  trash: {
    from: ['ready'],
    doneIn: ['trashed'],
    action: 'trashed',
    otherwise: 'it cannot go to the trash; purge it instead',
  },
  restore: {
    from: ['trashed'],
    doneIn: ['ready'],
    action: 'restored',
    otherwise: 'there is nothing to restore',
  },
  abandon: {
    from: PENDING,
    doneIn: ['purged'],
    action: 'purged',
    otherwise: 'it is no longer an upload; delete the file instead',
  },
  expire: {
    from: ['ready', 'trashed', 'rejected'],
    action: 'purged',
    otherwise: 'it does not expire',
  },
  purge: {
    from: [...PENDING, 'ready', 'trashed', 'rejected'],
    doneIn: ['purged'],
    action: 'purged',
    otherwise: 'there is nothing to purge',
  },
} as const satisfies Record<EventType, EventRule>;

export const ruleFor = (type: EventType): EventRule => EVENTS[type];
