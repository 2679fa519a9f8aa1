import {
  isObject,
  type Action,
  type FieldChange,
  type Meta,
  type StowageFile,
} from '../../contract/file.js';
import { LABEL_NAMES } from '../../contract/labels.js';
import type { Actor } from '../../rules/access/caller.js';
import { withoutPlaceholder } from '../../rules/file/facts.js';
import type { FileRecord } from '../../rules/file/record.js';
import { describe } from '../../rules/lifecycle/show.js';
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
  /** Of a purge that needed nobody's right to delete: the file expired, or was an upload that was abandoned. */
  lapsed?: boolean;
}

const TRACKED = ['status', 'name', ...LABEL_NAMES, 'deletedAt'] as const;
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

function changesBetween(before: FileRecord, after: FileRecord): FieldChange[] {
  if (before.view === 'purged' || after.view === 'purged') return [];
  const [from, to] = [describe(before), describe(after)];
  // A rejected upload gives up the labels of its target, which its list of changes must not show either.
  if (after.view === 'rejected') return differences('status', from.status, to.status);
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

/**
 * Large metadata would cost up to 16 write units in each entry. So an entry that leaves it as it was does not
 * repeat it, and one that changes it keeps the old for as long as an earlier entry's event may still be to send.
 */
type StoredEntry = Omit<HistoryEntry, 'file'> & {
  file: Omit<StowageFile, 'meta'> & { meta?: Meta };
  metaBefore?: Meta;
};

const LARGE_META = 500;

export function historyItem(before: FileRecord, file: FileRecord, entry: HistoryEntry): Item {
  const old = JSON.stringify(before.meta);
  const [isLarge, isSame] = [
    Buffer.byteLength(old) > LARGE_META,
    old === JSON.stringify(file.meta),
  ];
  const stored: StoredEntry = {
    ...entry,
    file: isLarge && isSame ? { ...entry.file, meta: undefined } : entry.file,
    metaBefore: isLarge && !isSame && before.followed < before.version ? before.meta : undefined,
  };
  return {
    pk: partitions.history(file.space, file.id),
    sk: sortKey(entry.version),
    entry: JSON.stringify(stored),
  };
}

const toEntry = (item: Item): StoredEntry => JSON.parse(String(item.entry)) as StoredEntry;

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
    values: {
      ':pk': partitions.history(file.space, file.id),
      ':first': sortKey(file.followed + 1),
      ':last': sortKey(file.version),
    },
  });
  const entries: HistoryEntry[] = [];
  let { meta } = file;
  for (const item of items.reverse()) {
    const { metaBefore, ...entry } = toEntry(item);
    if (!item.followed)
      entries.unshift({ ...entry, file: { ...entry.file, meta: entry.file.meta ?? meta } });
    meta = metaBefore ?? meta;
  }
  return entries;
}

/** Newest first. */
export async function readHistory(
  table: Table,
  file: FileRecord,
  limit: number,
  before: number = file.version + 1,
): Promise<{ entries: Omit<HistoryEntry, 'file'>[]; more: boolean }> {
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
