import type { View } from '../../contract/file.js';
import { digest } from '../../rules/file/ids.js';

/** The stored format's version. Every item carries it as `v`. */
export const FORMAT = 1;

export type Key = { pk: string; sk: string };

const VIEW_LETTERS = { ready: 'r', trash: 't', pending: 'p', rejected: 'x' };

/** Every partition of the table and its indexes. Those after `jobs` lie outside a space. */
export const partitions = {
  records: (space: string): string => space,
  view: (space: string, view: View): string => space + VIEW_LETTERS[view],
  tag: (space: string, tag: string): string => `${space}#g${tag}`,
  type: (space: string, type: string): string => space + type,
  folder: (space: string, folder: string): string => space + digest(folder, 12),
  history: (space: string, id: string): string => `${space}#h${id}`,
  shards: (space: string): string => `${space}#s`,
  counters: (space: string): string => `${space}#c`,
  requests: (space: string): string => `${space}#i`,
  exports: (space: string): string => `${space}#e`,
  exportRequests: (space: string): string => `${space}#q`,
  leases: (space: string): string => `${space}#r`,
  journal: (space: string): string => `${space}#x`,
  manifest: (space: string): string => `${space}#m`,
  jobs: (space: string): string => `${space}#j`,
  spaces: '#spaces',
  owner: (id: string): string => `#o${id}`,
  due: (shard: number): string => `#d${shard}`,
  system: '#system',
};

export const recordKey = (space: string, id: string): Key => ({
  pk: partitions.records(space),
  sk: id,
});

/** Leads from a public link, which names no space, to the file's space. */
export const ownerKey = (id: string): Key => ({ pk: partitions.owner(id), sk: 'space' });

export const DUE_SHARDS = 8;

/** The attributes that put an item in front of the sweeper at a given time. */
export const dueAttributes = (
  id: string,
  due: number | undefined,
): { kd?: string; due?: number } =>
  due === undefined ? {} : { kd: partitions.due(id.charCodeAt(id.length - 1) % DUE_SHARDS), due };

/** What a due item is. */
export type Chore = 'file' | 'export' | 'lease' | 'job' | 'index';

const CHORES: Record<string, Chore> = { e: 'export', r: 'lease', j: 'job', m: 'index' };

export function choreOf({ pk }: Key): { space: string; chore: Chore } {
  const [space = '', letter = ''] = pk.split('#');
  return { space, chore: CHORES[letter] ?? 'file' };
}
