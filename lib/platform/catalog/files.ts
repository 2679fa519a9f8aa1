import { isDeepStrictEqual } from 'node:util';
import type { Meta } from '../../contract/file.js';
import { isId } from '../../rules/file/ids.js';
import {
  isStored,
  type FileRecord,
  type LiveFile,
  type PendingFile,
  type PurgedFile,
} from '../../rules/file/record.js';
import { familyOf } from '../../rules/media-types/family.js';
import { OWN_NAMES, renamed, STORED_NAMES } from './attribute-names.js';
import { eraseHistory } from './history.js';
import { markWrite } from './journal.js';
import { dueAttributes, ownerKey, partitions, recordKey } from './keys.js';
import { orderKeyOf } from './planning/order.js';
import { rememberPurge } from './requests.js';
import { partition, type Item, type Meter, type Table, type Write } from './table.js';

/** Attributes that are worked out from the record, for the table and its indexes. Only earlier releases wrote `text`. */
const COMPUTED = new Set(['pk', 'sk', 'v', 'text', 'kv', 'kn', 'ks', 'ku', 'kt', 'km', 'kf', 'kd']);

/** A file enters only the indexes that its state can be queried by, since each costs a write. */
function indexAttributes(file: FileRecord): Record<string, string> {
  if (file.view === 'purged') return {};
  const listed = { kv: partitions.view(file.space, file.view) };
  if (file.view === 'pending') return listed;
  const ordered = {
    ...listed,
    kn: orderKeyOf('name', file),
    ks: orderKeyOf('size', file),
    ku: orderKeyOf('updatedAt', file),
  };
  if (file.view !== 'ready') return ordered;
  return {
    ...ordered,
    kt: partitions.type(file.space, file.type),
    km: partitions.type(file.space, familyOf(file.type)),
    kf: partitions.folder(file.space, file.folder),
  };
}

export function toItem(file: FileRecord): Item {
  const { space, id, meta, ...fields } = file;
  return {
    ...recordKey(space, id),
    ...renamed(fields, STORED_NAMES),
    // As text, because DynamoDB's own maps lose key order, empty keys and part of the number range.
    meta: JSON.stringify(meta),
    ...indexAttributes(file),
    ...dueAttributes(id, file.due),
  };
}

export function fromItem(item: Item): FileRecord {
  const file: Record<string, unknown> = { space: item.pk, id: item.sk };
  for (const name in item) if (!COMPUTED.has(name)) file[OWN_NAMES[name] ?? name] = item[name];
  file.meta = JSON.parse(String(item.meta)) as Meta;
  // The inverse of toItem, which alone writes this partition.
  return file as unknown as FileRecord;
}

/** A tag's index entries. They repeat the fields that only a replacement changes, for filters to use. */
export const tagEntries = (file: FileRecord): Item[] =>
  file.view === 'ready'
    ? file.tags.map((tag) => ({
        pk: partitions.tag(file.space, tag),
        sk: file.id,
        type: file.type,
        size: file.size,
      }))
    : [];

export async function findRecord(
  table: Table,
  space: string,
  id: string,
): Promise<FileRecord | undefined> {
  const item = isId(id) ? await table.get(recordKey(space, id)) : undefined;
  return item && fromItem(item);
}

/** Files by id, where an upload that has replaced a file stands for that file. */
export async function findOutcomes(
  table: Table,
  space: string,
  ids: string[],
): Promise<Map<string, LiveFile>> {
  const keys = [...new Set(ids)].filter(isId).map((id) => recordKey(space, id));
  const records = (await table.getMany(keys)).map(fromItem);
  const targets = await findFiles(
    table,
    space,
    records.flatMap((file) => (file.view === 'purged' && file.mergedInto) || []),
  );
  return new Map(
    records.flatMap((record) => {
      const file = record.view === 'purged' ? targets.get(record.mergedInto ?? '') : record;
      return file ? [[record.id, file] as const] : [];
    }),
  );
}

export async function findFiles(
  table: Table,
  space: string,
  ids: string[],
  meter?: Meter,
  stale?: boolean,
): Promise<Map<string, LiveFile>> {
  const keys = [...new Set(ids)].filter(isId).map((id) => recordKey(space, id));
  const records = (await table.getMany(keys, meter, stale)).map(fromItem);
  return new Map(
    records.flatMap((file) => (file.view === 'purged' ? [] : [[file.id, file] as const])),
  );
}

/** The record of a file that is or was public. The caller must check that it still is. */
export async function findExposed(table: Table, id: string): Promise<FileRecord | undefined> {
  const owner = isId(id) ? await table.get(ownerKey(id)) : undefined;
  return owner && findRecord(table, String(owner.space), id);
}

/** False where the file exists already. */
export const createFile = (table: Table, file: PendingFile): Promise<boolean> =>
  table.write({ put: toItem(file), condition: 'attribute_not_exists(pk)' });

/**
 * Three things change without a new version: a reservation, which the counts depend on; the facts that a
 * backfill adds; and `followed`, which a write of the whole record would set back, so that events went out again.
 */
export function unchanged(
  file: FileRecord,
): Required<Pick<Write, 'condition' | 'names' | 'values'>> {
  const reserved = file.view === 'pending' ? file.reserved : undefined;
  const examinedAt = isStored(file) ? file.examinedAt : undefined;
  const conditions = [
    '#version = :version AND followed = :wasFollowed',
    reserved !== undefined && 'reserved = :reserved',
    examinedAt === undefined ? 'attribute_not_exists(examinedAt)' : 'examinedAt = :examinedAt',
  ];
  return {
    condition: conditions.filter(Boolean).join(' AND '),
    names: { '#version': 'version' },
    values: {
      ':version': file.version,
      ':wasFollowed': file.followed,
      ':reserved': reserved,
      ':examinedAt': examinedAt,
    },
  };
}

export const recordWrite = (before: FileRecord, next: FileRecord): Write => ({
  put: toItem(next),
  ...unchanged(before),
});

/** A space's first records of every state or, `descending`, its last. The read is consistent. */
export async function someRecords(
  table: Table,
  space: string,
  limit: number,
  descending = false,
): Promise<FileRecord[]> {
  return (
    await table.query({ ...partition(partitions.records(space)), limit, descending })
  ).items.map(fromItem);
}

/** The records of every state after an id, in order. The read is consistent. */
export async function recordsAfter(
  table: Table,
  space: string,
  id: string,
  limit: number,
  meter?: Meter,
): Promise<{ records: FileRecord[]; more: boolean }> {
  const range = {
    ...partition(partitions.records(space)),
    limit,
    after: id ? recordKey(space, id) : undefined,
  };
  const { items, last } = await table.query(range, meter);
  return { records: items.map(fromItem), more: last !== undefined };
}

/**
 * Stores what an event without a version has added to a record, or changed in it. False where the file
 * has changed since, or is being changed.
 */
export async function amend(
  table: Table,
  before: FileRecord,
  after: FileRecord,
  now: number,
): Promise<boolean> {
  const guard = unchanged(before);
  const old = toItem(before);
  const changes = Object.entries(toItem(after)).filter(
    ([name, value]) => !isDeepStrictEqual(value, old[name]),
  );
  const write: Write = {
    update: recordKey(before.space, before.id),
    expression: `SET ${changes.map(([name]) => `#${name} = :new${name}`).join(', ')}`,
    condition: guard.condition,
    names: { ...guard.names, ...Object.fromEntries(changes.map(([name]) => [`#${name}`, name])) },
    values: {
      ...guard.values,
      ...Object.fromEntries(changes.map(([name, value]) => [`:new${name}`, value])),
    },
  };
  // The search index holds no pending files.
  if (!isStored(after)) return table.write(write);
  return (await table.transact([write, markWrite(after, now)])).status === 'done';
}

/** Every record of every space. It scans the table, which only an operator may. */
export async function* everyRecord(table: Table): AsyncGenerator<FileRecord> {
  for await (const item of table.scan()) if (!item.pk.includes('#')) yield fromItem(item);
}

/** Removes what the table still holds of a purged file, its record last. */
export async function forget(table: Table, file: PurgedFile, now: number): Promise<void> {
  await Promise.all([eraseHistory(table, file), rememberPurge(table, file, now)]);
  if (file.exposed) await table.write({ delete: ownerKey(file.id) });
  await table.write({ delete: recordKey(file.space, file.id), ...unchanged(file) });
}

/** Notes how far the follow-up has come, and when to look again. False where the file has changed since. */
export function schedule(
  table: Table,
  file: FileRecord,
  followed: number,
  due: number | undefined,
): Promise<boolean> {
  const guard = unchanged(file);
  const { kd } = dueAttributes(file.id, due);
  return table.write({
    update: recordKey(file.space, file.id),
    expression: `SET followed = :followed${kd ? ', kd = :kd, due = :due' : ' REMOVE kd, due'}`,
    ...guard,
    values: { ...guard.values, ':followed': followed, ':kd': kd, ':due': due },
  });
}
