import type { FilePatch, StowageFile } from '../../contract/file.js';
import { forEachLabel, LABEL_NAMES, LABELS, type Label } from '../../contract/labels.js';
import type { Policy } from '../../contract/policy.js';
import { iso, labelsOf, type FileFields, type Labels } from '../file/record.js';
import { timeIn } from '../filter/date.js';
import { checkVisibility } from '../policy/checks.js';
import { checkMeta, checkMetaDepth, mergePatch } from '../policy/meta.js';
import { cleanFolder, cleanTags } from '../policy/names.js';

// What is done with the labels that lib/contract/labels.ts declares.

type ShownLabels = Pick<StowageFile, Label>;

/** What a label needs beyond being stored and shown as it was given. */
interface Handling<Name extends Label> {
  /** Cleans a value that was given. It throws the refusal. */
  store?(given: NonNullable<ShownLabels[Name]>): Labels[Name];
  /** Where a patch is not simply the new value. */
  merge?(current: Labels[Name], patch: NonNullable<ShownLabels[Name]>): Labels[Name];
  show?(stored: NonNullable<Labels[Name]>): ShownLabels[Name];
}

const HANDLING: { [Name in Label]?: Handling<Name> } = {
  folder: { store: cleanFolder },
  tags: { store: cleanTags },
  meta: {
    merge(current, patch) {
      checkMetaDepth(patch);
      return mergePatch(current, patch);
    },
  },
  expiresAt: { store: (given) => timeIn(given, 'expiresAt'), show: iso },
};

const handlingOf = (label: Label): Handling<Label> => HANDLING[label] ?? {};

const blankOf = (label: Label): unknown =>
  'blank' in LABELS[label] ? LABELS[label].blank : undefined;

export const BLANK_LABELS: Labels = forEachLabel(blankOf);

export const shownLabels = (file: Labels): ShownLabels =>
  forEachLabel((label) => {
    const stored = file[label];
    return stored === undefined ? blankOf(label) : (handlingOf(label).show?.(stored) ?? stored);
  });

/** The labels of a new upload: those that it gives, and the rest blank. */
export const givenLabels = (given: Partial<ShownLabels>): Labels =>
  forEachLabel((label) => {
    const value = given[label];
    return value === undefined ? blankOf(label) : (handlingOf(label).store?.(value) ?? value);
  });

/** The labels that an upload gives. A file that it replaces keeps its others. */
export const labelsNamedIn = (given: Partial<Record<Label, unknown>>): Label[] =>
  LABEL_NAMES.filter((label) => given[label] !== undefined);

/** The `named` labels from `own`, and all others from `others`. */
export const mixLabels = (own: Labels, named: Label[], others: Labels): Labels =>
  forEachLabel((label) => (named.includes(label) ? own : others)[label]);

/** The upload, with the target's policy and with each of the target's labels that it did not name. */
export const withLabelsOf = <Upload extends FileFields>(
  target: FileFields,
  upload: Upload,
  named: Label[] = [],
): Upload => ({ ...upload, ...mixLabels(upload, named, target), policy: target.policy });

/** The labels after a patch, held to the file's policy. It throws the refusal. */
export function patchedLabels(
  file: Labels & { name: string },
  patch: FilePatch,
  policy: Policy | undefined,
): Labels {
  const labels = forEachLabel<Labels>((label) => {
    const value = patch[label];
    if (value === undefined) return file[label];
    if (value === null) return blankOf(label);
    const { merge, store } = handlingOf(label);
    return merge?.(file[label], value) ?? store?.(value) ?? value;
  });
  // A policy may have changed since, and only what the patch touches is held to it.
  if (patch.meta !== undefined) checkMeta(policy, file.name, labels.meta);
  if (labels.visibility !== file.visibility) checkVisibility(policy, file.name, labels.visibility);
  return labels;
}

/** By their JSON, as the history compares them, so the order of metadata's keys counts. */
export const haveSameLabels = (a: Labels, b: Labels): boolean =>
  JSON.stringify(labelsOf(a)) === JSON.stringify(labelsOf(b));
