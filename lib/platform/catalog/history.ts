import { isObject, type Action, type FieldChange, type StowageFile } from '../../contract/file.js';
import type { Actor } from '../../rules/access/caller.js';
import { withoutPlaceholder } from '../../rules/file/facts.js';
import { describe, type FileRecord } from '../../rules/file/record.js';
import { checkedKeys } from '../storage/keys.js';
import { partitions } from './keys.js';
import { allItems, partition, type Item, type Table } from './table.js';

/** One change of a file. It is also the stored form of that change's event. */
export interface HistoryEntry {
  version: number;
  at: number;
  action: Action;
  actor: string;
  userAgent?: string;
  changes: FieldChange[];
  /** The file just after the change or, for a purge, just before. */
  file: StowageFile;
  /** The checked objects that the record pointed to before the change, and no longer does. */
  dropped?: string[];
}

const TRACKED = [
  'status',
  'name',
  'folder',
  'tags',
  'visibility',
  'deletedAt',
  'meta',
  'focus',
  'expiresAt',
] as const;

const CONTENT = ['revision', 'size', 'type', 'sha256'] as const;

function differences(field: string, from: unknown, to: unknown): FieldChange[] {
  if (JSON.stringify(from) === JSON.stringify(to)) return [];
  const [before, after] = [from ?? {}, to ?? {}];
  const whole = [{ field, from: from ?? null, to: to ?? null }];
  if (!isObject(before) || !isObject(after)) return whole;
  const [old, current] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  const keys = [...new Set([...old.keys(), ...current.keys()])];
  const inner = keys.flatMap((key) =>
    differences(`${field}.${key}`, old.get(key), current.get(key)),
  );
  // A long key above many short ones would be repeated for each, past what an item can hold.
  return keys.length === 0 || JSON.stringify(inner).length > 64_000 ? whole : inner;
}

export function changesBetween(before: FileRecord, after: FileRecord): FieldChange[] {
  if (before.view === 'purged' || after.view === 'purged') return [];
  const [from, to] = [describe(before), describe(after)];
  const isReplaced = from.revision !== undefined && from.revision !== to.revision;
  return [...TRACKED, ...(isReplaced ? CONTENT : [])].flatMap((field) =>
    differences(field, from[field], to[field]),
  );
}

export function entryFor(
  before: FileRecord,
  after: FileRecord,
  action: Action,
  actor: Actor,
): HistoryEntry {
  const shown = after.view === 'purged' ? before : after;
  if (shown.view === 'purged') throw new Error('A purged file cannot change.');
  const file = { ...describe(shown), version: after.version };
  // A purge erases all of a file's objects, known or not.
  const kept = checkedKeys(after.view === 'purged' ? before : after);
  const dropped = checkedKeys(before).filter((key) => !kept.includes(key));
  return {
    version: after.version,
    at: after.updatedAt,
    action,
    actor: actor.sub,
    userAgent: actor.userAgent,
    changes: changesBetween(before, after),
    file: withoutPlaceholder(file),
    dropped: dropped.length > 0 ? dropped : undefined,
  };
}

const sortKey = (version: number): string => String(version).padStart(10, '0');

export const historyItem = (file: FileRecord, entry: HistoryEntry): Item => ({
  pk: partitions.history(file.space, file.id),
  sk: sortKey(entry.version),
  entry: JSON.stringify(entry),
});

const toEntry = (item: Item): HistoryEntry => JSON.parse(String(item.entry)) as HistoryEntry;

/** Notes that one change's follow-up is done, where the record cannot say so: see `followed`. */
export async function markFollowed(table: Table, file: FileRecord, version: number): Promise<void> {
  await table.write({
    update: { pk: partitions.history(file.space, file.id), sk: sortKey(version) },
    expression: 'SET followed = :yes',
    // The file may have been purged meanwhile.
    condition: 'attribute_exists(pk)',
    values: { ':yes': true },
  });
}

/** The changes whose follow-up may not be done, oldest first. */
export async function unfollowedEntries(table: Table, file: FileRecord): Promise<HistoryEntry[]> {
  if (file.followed >= file.version) return [];
  const items = await allItems(table, {
    where: 'pk = :pk AND sk BETWEEN :first AND :last',
    filter: 'attribute_not_exists(followed)',
    values: {
      ':pk': partitions.history(file.space, file.id),
      ':first': sortKey(file.followed + 1),
      ':last': sortKey(file.version),
    },
  });
  return items.map(toEntry);
}

/** Newest first. */
export async function readHistory(
  table: Table,
  file: FileRecord,
  limit: number,
  before: number = file.version + 1,
): Promise<{ entries: HistoryEntry[]; more: boolean }> {
  const { items, last } = await table.query({
    where: 'pk = :pk AND sk < :before',
    values: { ':pk': partitions.history(file.space, file.id), ':before': sortKey(before) },
    descending: true,
    limit: limit + 1,
  });
  return {
    entries: items.slice(0, limit).map(toEntry),
    more: items.length > limit || last !== undefined,
  };
}

export async function eraseHistory(table: Table, file: FileRecord): Promise<void> {
  for (;;) {
    const { items, last } = await table.query({
      ...partition(partitions.history(file.space, file.id)),
      limit: 25,
    });
    await Promise.all(items.map(({ pk, sk }) => table.write({ delete: { pk, sk } })));
    if (!last) return;
  }
}
