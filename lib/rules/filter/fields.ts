import { closest, distance } from 'fastest-levenshtein';
import { isObject, type Json } from '../../contract/file.js';
import { quote } from '../../contract/problem.js';
import { pictureOf } from '../file/facts.js';
import { createdAt } from '../file/ids.js';
import { isStored, revisionOf, senderOf, type LiveFile, type StoredFile } from '../file/record.js';
import { parseDate } from './date.js';

export type FieldContent = 'text' | 'number' | 'date' | 'boolean' | 'list' | 'meta';

export interface Field {
  /** As it was written. */
  name: string;
  holds: FieldContent;
  /** The steps after `meta`. */
  path: string[];
}

type Getter = (file: LiveFile) => Json | undefined;

const ofStored =
  (get: (file: StoredFile) => Json | undefined): Getter =>
  (file) =>
    isStored(file) ? get(file) : undefined;

const FIELDS = new Map<string, [FieldContent, Getter]>([
  ['id', ['text', (file) => file.id]],
  ['name', ['text', (file) => file.name]],
  ['folder', ['text', (file) => file.folder]],
  ['type', ['text', (file) => file.type]],
  ['size', ['number', (file) => file.size]],
  ['owner', ['text', (file) => file.owner]],
  ['policy', ['text', (file) => file.policy]],
  ['visibility', ['text', (file) => file.visibility]],
  ['sha256', ['text', ofStored((file) => file.sha256)]],
  ['createdAt', ['date', (file) => createdAt(file.id)]],
  ['updatedAt', ['date', (file) => file.updatedAt]],
  ['tags', ['list', (file) => file.tags]],
  ['deletedAt', ['date', ofStored((file) => file.deletedAt)]],
  ['expiresAt', ['date', (file) => file.expiresAt]],
  ['revision', ['number', ofStored(revisionOf)]],
  ['image.width', ['number', ofStored((file) => file.image?.width)]],
  ['image.height', ['number', ofStored((file) => file.image?.height)]],
  ['image.takenAt', ['date', ofStored((file) => parseDate(file.image?.takenAt ?? ''))]],
  ['image.camera', ['text', ofStored((file) => file.image?.camera)]],
  ['preview.width', ['number', ofStored((file) => pictureOf(file)?.width)]],
  ['preview.height', ['number', ofStored((file) => pictureOf(file)?.height)]],
  ['document.pages', ['number', ofStored((file) => file.document?.pages)]],
  ['document.title', ['text', ofStored((file) => file.document?.title)]],
  [
    'document.encrypted',
    ['boolean', ofStored((file) => file.document && (file.document.encrypted ?? false))],
  ],
  ['media.duration', ['number', ofStored((file) => file.media?.duration)]],
  ['media.width', ['number', ofStored((file) => file.media?.width)]],
  ['media.height', ['number', ofStored((file) => file.media?.height)]],
  ['media.videoCodec', ['text', ofStored((file) => file.media?.videoCodec)]],
  ['media.audioCodec', ['text', ofStored((file) => file.media?.audioCodec)]],
]);

/** A record's `sender`. Only the rules of access test it: no filter can name it. */
export const SENDER_FIELD: Field = { name: '#sender', holds: 'text', path: [] };

/** The fields that the search index holds, beside metadata. */
export const FIXED_FIELDS: Field[] = [
  ...[...FIELDS].map(([name, [holds]]) => ({ name, holds, path: [] })),
  SENDER_FIELD,
];

/** One step of a field's name. Backticks hold a metadata key with spaces or signs in it. */
const STEP = '[\\p{L}\\p{M}\\p{N}_$-]+|`(?:[^`]|``)*`';
export const FIELD_NAME = `(?:${STEP})(?:\\.(?:${STEP}))*`;
const WHOLE_NAME = new RegExp(`^${FIELD_NAME}$`, 'u');

/** The steps of a dotted name after the first, without their backticks. */
export const stepsAfterFirst = (name: string): string[] =>
  (name.match(new RegExp(STEP, 'gu')) ?? [])
    .slice(1)
    .map((step) => (step.startsWith('`') ? step.slice(1, -1).replaceAll('``', '`') : step));

export function findField(name: string): Field | undefined {
  const known = FIELDS.get(name);
  if (known) return { name, holds: known[0], path: [] };
  if (!name.startsWith('meta.') || !WHOLE_NAME.test(name)) return undefined;
  const path = stepsAfterFirst(name).map((step) => step.normalize('NFC'));
  return { name, holds: 'meta', path };
}

export function unknownField(name: string): string {
  const names = [...FIELDS.keys()];
  const given = name.slice(0, 40).toLowerCase();
  const dot = name.indexOf('.');
  const nearest = closest(
    given,
    names.map((known) => known.toLowerCase()),
  );
  const likeMeta =
    dot > 0 && (given.startsWith('meta') || distance(given.slice(0, dot), 'meta') <= 2);
  const guess = likeMeta
    ? `meta${name.slice(dot, 60)}`
    : distance(given, nearest) <= Math.max(2, given.length / 2)
      ? names.find((known) => known.toLowerCase() === nearest)
      : undefined;
  const help =
    guess && guess !== name
      ? `Did you mean ${guess}?`
      : `The fields are ${names.join(', ')} and meta.<key>.`;
  return `There is no field ${quote(name)}. ${help}`;
}

function member(value: Json, key: string): Json | undefined {
  if (!isObject(value)) return undefined;
  const own = Object.hasOwn(value, key)
    ? key
    : Object.keys(value).find((other) => other.normalize('NFC') === key);
  return own === undefined ? undefined : value[own];
}

function descend(value: Json | undefined, [step, ...rest]: string[]): Json | undefined {
  if (value === undefined || step === undefined) return value;
  if (!Array.isArray(value)) return descend(member(value, step), rest);
  const reached = value.flatMap((item) => descend(item, [step, ...rest]) ?? []);
  return reached.length > 0 ? reached : undefined;
}

/** A path through a list of objects gives a list. A date is in milliseconds. */
export function valueOf(file: LiveFile, field: Field): Json | undefined {
  if (field.holds === 'meta') return descend(file.meta, field.path);
  if (field.name === SENDER_FIELD.name) return senderOf(file);
  return FIELDS.get(field.name)?.[1](file);
}

export const elementsOf = (value: Json | undefined): NonNullable<Json>[] =>
  Array.isArray(value)
    ? value.flatMap(elementsOf)
    : value === undefined || value === null
      ? []
      : [value];
