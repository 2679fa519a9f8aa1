import type { View } from '../../contract/file.js';
import type { FileRecord } from '../../rules/file/record.js';
import { fromItem } from './files.js';
import { partitions } from './keys.js';
import type { Path } from './planning/plan.js';
import type { Pushdown } from './planning/pushdown.js';
import type { Item, Meter, Table } from './table.js';

/** One step of an access path: a file's place in it, and the record if the path holds whole ones. */
export interface Entry {
  id: string;
  key: string;
  record?: FileRecord;
}

export interface Entries {
  entries: Entry[];
  scanned: number;
  /** Absent at the end of the path. */
  last?: { key: string; item: Item };
}

export interface Scan {
  space: string;
  view: View;
  path: Path;
  pushdown?: Pushdown;
  descending?: boolean;
  limit: number;
  after?: Item;
}

function locate({
  space,
  view,
  path,
}: Scan): [index: string | undefined, partitionKey: string, sortKey: string, partition: string] {
  const inView = partitions.view(space, view);
  switch (path.by) {
    case 'records':
      return [undefined, 'pk', 'sk', partitions.records(space)];
    case 'tag':
      return [undefined, 'pk', 'sk', partitions.tag(space, path.value)];
    case 'type':
      return ['type', 'kt', 'sk', partitions.type(space, path.value)];
    case 'family':
      return ['family', 'km', 'sk', partitions.type(space, path.value)];
    case 'folder':
      return ['folder', 'kf', 'sk', partitions.folder(space, path.value)];
    case 'created':
      return ['created', 'kv', 'sk', inView];
    case 'name':
      return ['name', 'kv', 'kn', inView];
    case 'size':
      return ['size', 'kv', 'ks', inView];
    case 'updatedAt':
      return ['updated', 'kv', 'ku', inView];
  }
}

export async function readEntries(table: Table, scan: Scan, meter: Meter): Promise<Entries> {
  const { path, pushdown } = scan;
  const [low, high] = path.range;
  if (low > high) return { entries: [], scanned: 0 };
  const [index, partitionKey, sortKey, partition] = locate(scan);
  const whole = path.by === 'records';
  const { items, scanned, last } = await table.query(
    {
      index,
      where: `${partitionKey} = :partition AND ${sortKey} BETWEEN :low AND :high`,
      filter:
        [whole && '#view = :view', pushdown?.expression].filter(Boolean).join(' AND ') || undefined,
      names: whole ? { '#view': 'view', ...pushdown?.names } : pushdown?.names,
      values: {
        ':partition': partition,
        ':low': low,
        ':high': high,
        ...(whole && { ':view': scan.view }),
        ...pushdown?.values,
      },
      descending: scan.descending,
      limit: scan.limit,
      after: scan.after,
      // The first read is consistent, so that a new file is on the first page. Later ones need not be, and cost half.
      stale: scan.after !== undefined,
    },
    meter,
  );
  return {
    entries: items.map((item) => ({
      id: item.sk,
      key: String(item[sortKey]),
      record: whole ? fromItem(item) : undefined,
    })),
    scanned,
    last: last && { key: String(last[sortKey]), item: last },
  };
}
