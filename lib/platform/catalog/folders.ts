import type { FolderPage } from '../../contract/listing.js';
import { partitions } from './keys.js';
import { ABOVE, BELOW } from './planning/order.js';
import type { Table } from './table.js';
import {
  addCounts,
  COUNTER_KEY_LENGTH,
  counterEntries,
  counterName,
  folderOrder,
  valueIn,
  valuesOf,
  withShards,
  type Counts,
} from './tally.js';

// Folders are not stored. They are read off the counters of ready files by folder, whose keys put
// a folder's descendants right after it. A key that is too long is cut, and ends in a hash instead.

export interface FolderRequest {
  parent: string;
  /** The name of the last folder of the previous page. */
  after?: string;
  limit: number;
}

const pathOf = ({ parent }: FolderRequest, child: string): string =>
  parent ? `${parent}/${child}` : child;

const orderOf = (request: FolderRequest, child: string): string =>
  folderOrder(pathOf(request, child));

const isTooLong = (key: string): boolean => key.length > COUNTER_KEY_LENGTH;
const cut = (key: string): string => key.slice(0, COUNTER_KEY_LENGTH);

/** Where to read on after a folder and all below it. Siblings may share a cut key, so that is read again. */
const keyAfter = (order: string): string => (isTooLong(order) ? cut(order) : order + ABOVE);

/** The child of the parent that is or holds `folder`, unless an earlier page has listed it. */
function childHolding(request: FolderRequest, folder: string): string | undefined {
  const inside = pathOf(request, '');
  const [child] = folder.startsWith(inside) ? folder.slice(inside.length).split('/') : [];
  if (!child) return undefined;
  const { after } = request;
  return after === undefined || orderOf(request, child) > orderOf(request, after)
    ? child
    : undefined;
}

/** Reads counters until they show more children than a page holds, stepping over each child's descendants. */
async function readCounters(
  table: Table,
  space: string,
  request: FolderRequest,
  undrained: Counts,
): Promise<Counts> {
  const { parent, after, limit } = request;
  const parentKey = cut(parent ? folderOrder(parent) : counterName('folder', ''));
  const counters: Counts = new Map();
  const children = new Set<string>();
  let from = after === undefined ? parentKey : keyAfter(orderOf(request, after));

  for (;;) {
    const { items, last } = await table.query({
      where: 'pk = :pk AND sk BETWEEN :from AND :to',
      values: { ':pk': partitions.counters(space), ':from': from, ':to': parentKey + ABOVE },
      limit: limit + 1,
    });
    let lastChild: string | undefined;
    for (const [name, amount] of counterEntries(items)) {
      counters.set(name, amount);
      const holdsFiles = amount + (undrained.get(name) ?? 0) > 0;
      lastChild = holdsFiles ? childHolding(request, valueIn(name)) : undefined;
      if (lastChild) children.add(lastChild);
    }
    if (!last) return counters;

    const lastOrder = lastChild && orderOf(request, lastChild);
    const canStepOver = lastOrder !== undefined && !isTooLong(lastOrder);
    // Cut keys that are equal come in the order of their hashes, so all of them have to be read.
    const isAmongCutKeys = !canStepOver && isTooLong(last.sk);
    if (children.size > limit && !isAmongCutKeys) return counters;
    from = canStepOver ? keyAfter(lastOrder) : last.sk + BELOW;
  }
}

interface Children {
  items: FolderPage['items'];
  more: boolean;
}

/** The folders directly inside `parent` that hold a ready file at any depth, by these counts. */
export function childrenIn(counts: Counts, request: FolderRequest): Children {
  const children = new Set(
    valuesOf(counts, 'folder').flatMap(({ value }) => childHolding(request, value) ?? []),
  );
  const names = [...children].sort((a, b) => (orderOf(request, a) < orderOf(request, b) ? -1 : 1));
  return {
    items: names.slice(0, request.limit).map((name) => ({ name, path: pathOf(request, name) })),
    more: names.length > request.limit,
  };
}

/** The same by the space's counters. */
export const readFolders = (
  table: Table,
  space: string,
  request: FolderRequest,
): Promise<Children> =>
  withShards(table, space, undefined, async (undrained) =>
    childrenIn(addCounts(await readCounters(table, space, request, undrained), undrained), request),
  );
