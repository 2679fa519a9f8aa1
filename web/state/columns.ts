import type { Json, StowageFile } from '../../client/index.js';

export interface Column {
  /** The field, as filters, sorts and exports name it. */
  id: string;
  label: string;
  kind: 'text' | 'choice' | 'size' | 'number' | 'date' | 'meta';
}

export const STANDARD_COLUMNS: Column[] = [
  { id: 'name', label: 'Name', kind: 'text' },
  { id: 'folder', label: 'Folder', kind: 'text' },
  { id: 'type', label: 'Type', kind: 'choice' },
  { id: 'size', label: 'Size', kind: 'size' },
  { id: 'tags', label: 'Tags', kind: 'choice' },
  { id: 'visibility', label: 'Visibility', kind: 'choice' },
  { id: 'owner', label: 'Owner', kind: 'text' },
  { id: 'policy', label: 'Policy', kind: 'choice' },
  { id: 'createdAt', label: 'Created', kind: 'date' },
  { id: 'updatedAt', label: 'Updated', kind: 'date' },
  { id: 'image.width', label: 'Width', kind: 'number' },
  { id: 'image.height', label: 'Height', kind: 'number' },
  { id: 'image.takenAt', label: 'Taken', kind: 'date' },
  { id: 'image.camera', label: 'Camera', kind: 'text' },
  { id: 'document.title', label: 'Title', kind: 'text' },
  { id: 'document.pages', label: 'Pages', kind: 'number' },
  { id: 'media.duration', label: 'Seconds', kind: 'number' },
  { id: 'sha256', label: 'SHA-256', kind: 'text' },
  { id: 'id', label: 'Id', kind: 'text' },
];

const stepsOf = (id: string): string[] =>
  (id.match(/`(?:[^`]|``)*`|[^.]+/g) ?? []).map((step) =>
    step.startsWith('`') ? step.slice(1, -1).replaceAll('``', '`') : step,
  );

export const metaField = (path: string[]): string =>
  [
    'meta',
    ...path.map((key) =>
      /^[\p{L}\p{N}_-]+$/u.test(key) ? key : `\`${key.replaceAll('`', '``')}\``,
    ),
  ].join('.');

export const columnFor = (id: string): Column =>
  STANDARD_COLUMNS.find((column) => column.id === id) ?? {
    id,
    label: stepsOf(id).slice(1).join('.') || id,
    kind: 'meta',
  };

export const isRecord = (value: unknown): value is Record<string, Json> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The metadata fields that these files have. */
export function metaFieldsOf(files: StowageFile[]): string[] {
  const leaves = (value: Json, path: string[]): string[] =>
    isRecord(value)
      ? Object.entries(value).flatMap(([key, inner]) => leaves(inner, [...path, key]))
      : [metaField(path)];
  return [...new Set(files.flatMap((file) => leaves(file.meta, [])))].sort();
}

function descend(value: unknown, step: string): unknown {
  if (Array.isArray(value)) return value.flatMap((item) => descend(item, step) ?? []);
  return isRecord(value) && Object.hasOwn(value, step) ? value[step] : undefined;
}

export const valueIn = (file: StowageFile, id: string): unknown =>
  stepsOf(id).reduce(descend, file);
