import type { Action, Refusal } from '../../contract/file.js';
import { LABEL_NAMES } from '../../contract/labels.js';
import { DAY, SECOND } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import {
  commonFields,
  isPublic,
  type FileFields,
  type FileRecord,
  type PendingFile,
  type PurgedFile,
  type RejectedFile,
  type StoredFile,
} from '../file/record.js';
import { replaced } from '../file/revisions.js';
import { visibilityNow } from '../policy/checks.js';
import { policyNamed } from '../policy/lookup.js';
import { cleanName } from '../policy/names.js';
import { refuse } from '../policy/refusal.js';
import type { Settings } from '../settings/settings.js';
import { ruleFor, type EventType, type FileEvent, type EVENTS } from './events.js';
import { BLANK_LABELS, haveSameLabels, mixLabels, patchedLabels } from './labels.js';
import { isIn, isPending, purgeTimeOf, wrongState, type RecordIn } from './phase.js';

// Every record that is written comes from `firstRecord` or `transition`. Only the sweeper's two
// notes, `due` and `followed`, are also set elsewhere.

export interface Context {
  settings: Pick<Settings, 'policies' | 'trashDays'>;
  now: () => number;
  /** Milliseconds until the sweeper takes over what a change leaves to do. */
  grace: number;
}

export type Transition<Next extends FileRecord = FileRecord> =
  | { kind: 'changed'; record: Next; action?: Action }
  | { kind: 'unchanged' }
  | { kind: 'refused'; problem: Problem };

type Bookkeeping = 'updatedAt' | 'version' | 'followed' | 'due' | 'exposed';

/** The record of an upload that starts now. */
export function firstRecord(
  upload: Omit<PendingFile, 'view' | Bookkeeping>,
  { now, grace }: Context,
): PendingFile {
  const time = now();
  return {
    ...upload,
    view: 'pending',
    updatedAt: time,
    version: 1,
    followed: 1,
    due: time + grace,
  };
}

/** Long enough for a person to come back after a weekend. */
const USUAL_REVIEW_TIME = 3 * DAY;

function rejected(file: PendingFile, error: Refusal): RejectedFile {
  // An upload has its target's labels on loan, and they must not outlive a purge of that target.
  // The visibility stays, since it tells the follow-up to look for a public copy.
  const own = mixLabels(file, [...(file.upload.named ?? LABEL_NAMES), 'visibility'], BLANK_LABELS);
  return { ...commonFields(file), ...own, view: 'rejected', error, sender: file.sender };
}

/** The follow-up needs the visibility, to clear the public path. */
const purged = (file: FileRecord): PurgedFile => ({
  ...commonFields(file),
  ...BLANK_LABELS,
  visibility: file.visibility,
  view: 'purged',
});

type Outcomes = {
  [Type in EventType]: (
    file: RecordIn<(typeof EVENTS)[Type]['from'][number]>,
    event: Extract<FileEvent, { type: Type }>,
    context: Context,
  ) => FileRecord;
};

/** What each event makes of a record. One that gives the same record changes nothing, and one may throw a refusal. */
const OUTCOMES = {
  reserve: (file, { bytes }): PendingFile => ({ ...file, reserved: bytes }),

  requeue: (file): PendingFile => ({ ...file, requeued: (file.requeued ?? 0) + 1 }),

  pass: (_file, { checked }): StoredFile => checked,

  // Only the checked bytes are kept. Once accepted, they are staged anew from there.
  hold(file, { checked: { id, objectName, type, size, sha256, policy } }, context): PendingFile {
    const seconds = policyNamed(context.settings, policy)?.reviewWithin;
    return {
      ...file,
      type,
      size,
      requeued: undefined,
      upload: { ...file.upload, sha256, from: { id, objectName } },
      reviewBy: context.now() + (seconds ? seconds * SECOND : USUAL_REVIEW_TIME),
    };
  },

  // Its one follow-up is that of the replaced file, so it counts as followed at once.
  merge(file, { into }, { now, grace }): PurgedFile {
    const version = file.version + 1;
    const time = now();
    return {
      ...purged(file),
      mergedInto: into,
      name: '',
      version,
      followed: version,
      updatedAt: time,
      due: time + grace,
    };
  },

  replace: (file, { checked }, { settings, now }): StoredFile =>
    replaced(file, checked, policyNamed(settings, file.policy)?.revisions ?? 0, now()),

  reject: (file, { error }): RejectedFile => rejected(file, error),

  accept: (file, { reviewer }): PendingFile => ({ ...file, acceptedBy: reviewer }),

  refuse(file, { reason }, { settings }): RejectedFile {
    const policy = policyNamed(settings, file.policy);
    const template = '{name} was refused in review: {reason}';
    const values = { name: file.name, reason };
    return rejected(file, refuse(policy, 'refused_in_review', template, values).refusal);
  },

  edit(file, { patchFor }, { settings }): StoredFile {
    const patch = patchFor(file);
    const name = patch.name === undefined ? file.name : cleanName(patch.name);
    const labels = patchedLabels({ ...file, name }, patch, policyNamed(settings, file.policy));
    if (name !== file.name) return { ...file, ...labels, name, renamed: true };
    return haveSameLabels(file, labels) ? file : { ...file, ...labels };
  },

  // What was found earlier stays, where nothing is found now.
  examine(file, { facts }, { now }): StoredFile {
    const found = Object.entries(facts).filter(([, value]) => value !== undefined);
    return { ...file, ...Object.fromEntries(found), examinedAt: now() };
  },

  trash: (file, _event, { now }): StoredFile => ({ ...file, view: 'trash', deletedAt: now() }),

  restore: (file, _event, { settings }): StoredFile => ({
    ...file,
    view: 'ready',
    deletedAt: undefined,
    visibility: visibilityNow(policyNamed(settings, file.policy), file.visibility),
  }),

  abandon: purged,

  // The file may have been restored, or given more time, since the sweeper found it due.
  expire: (file, _event, { settings, now }): FileRecord =>
    (purgeTimeOf(file, settings.trashDays) ?? Infinity) <= now() ? purged(file) : file,

  purge: purged,
} satisfies Outcomes;

/** The record that an event makes. */
export type After<Event extends FileEvent> = ReturnType<(typeof OUTCOMES)[Event['type']]>;

/** A review's verdict may be delivered twice, also after the file has moved on. */
function hasHappened(file: FileRecord, type: EventType): boolean {
  if (type === 'refuse') return isIn(file, 'rejected') && file.error.code === 'refused_in_review';
  if (type === 'accept' && isPending(file)) return file.acceptedBy !== undefined;
  return isIn(file, ...(ruleFor(type).doneIn ?? []));
}

/** A change leaves the record due for the sweeper, until its follow-up is done. */
const nextVersion = (
  before: FileRecord,
  next: FileRecord,
  { now, grace }: Context,
): Pick<FileFields, Bookkeeping> => ({
  version: before.version + 1,
  followed: before.followed,
  updatedAt: Math.max(now(), before.updatedAt + 1),
  due: Math.min(before.due ?? Infinity, now() + grace),
  exposed: isPublic(next) || before.exposed,
});

/** What an event makes of a file, or why it cannot happen. Whether a token may cause it is for `authorize` to say. */
export function transition<Event extends FileEvent>(
  file: FileRecord,
  event: Event,
  context: Context,
): Transition<After<Event>> {
  const { from, action, otherwise } = ruleFor(event.type);
  if (hasHappened(file, event.type)) return { kind: 'unchanged' };
  if (!isIn(file, ...from)) return { kind: 'refused', problem: wrongState(file, otherwise) };

  // The compiler cannot tell that the outcome, the event and the phase that was just checked belong together.
  const outcome = OUTCOMES[event.type] as (...given: unknown[]) => After<Event>;
  try {
    const next = outcome(file, event, context);
    if (next === file) return { kind: 'unchanged' };
    const record = action ? { ...next, ...nextVersion(file, next, context) } : next;
    return { kind: 'changed', record, action };
  } catch (error) {
    if (error instanceof Problem) return { kind: 'refused', problem: error };
    throw error;
  }
}
