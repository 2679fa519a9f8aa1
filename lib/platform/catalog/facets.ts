import type { Facets, FolderPage } from '../../contract/listing.js';
import { compareText } from '../../rules/filter/fold.js';
import { partitions } from './keys.js';
import { ABOVE } from './planning/order.js';
import { everyItem, newMeter, type Table } from './table.js';
import {
  addCounts,
  COUNTER_KEY_LENGTH,
  counterEntries,
  counterName,
  countersOf,
  folderOrder,
  withShards,
  type Counted,
  type Counts,
} from './tally.js';

/** How many distinct types, and how many distinct tags, one request reads. */
const MOST_VALUES = 10_000;

const valuesOf = (counts: Counts, kind: Counted): { value: string; count: number }[] =>
  [...counts]
    .filter(([name, count]) => name.startsWith(counterName(kind, '')) && count > 0)
    .map(([name, count]) => ({ value: name.slice(2), count }));

export async function readFacets(table: Table, space: string): Promise<Facets> {
  const stats = newMeter();
  return withShards(table, space, stats, async (counts) => {
    let partial: true | undefined;
    async function facet(kind: Counted): Promise<Facets['tags']> {
      const read = new Set<string>();
      for await (const item of everyItem(
        table,
        { ...countersOf(space, kind), limit: 2500 },
        stats,
      )) {
        addCounts(counts, counterEntries([item]));
        if (read.add(String(item.name)).size === MOST_VALUES) break;
      }
      const cut = read.size === MOST_VALUES;
      if (cut) partial = true;
      return valuesOf(counts, kind)
        .filter(({ value }) => !cut || read.has(counterName(kind, value)))
        .sort((a, b) => b.count - a.count || compareText(a.value, b.value));
    }
    const [types, tags] = await Promise.all([facet('type'), facet('tag')]);
    return {
      files: counts.get('ready') ?? 0,
      bytes: counts.get('readyBytes') ?? 0,
      types,
      tags,
      partial,
      stats,
    };
  });
}

/** The folders directly inside `parent` that hold a ready file at any depth, after the one named `after`. */
export function readFolders(
  table: Table,
  space: string,
  { parent, after, limit }: { parent: string; after?: string; limit: number },
): Promise<{ items: FolderPage['items']; more: boolean }> {
  const inside = parent && `${parent}/`;
  const orderOf = (name: string): string => folderOrder(inside + name);
  const cut = (key: string): string => key.slice(0, COUNTER_KEY_LENGTH);
  // Steps over the descendants of a folder, unless its key was cut and siblings share what is left.
  const past = (key: string): string => (key.length > COUNTER_KEY_LENGTH ? cut(key) : key + ABOVE);
  const base = cut(parent ? folderOrder(parent) : counterName('folder', ''));

  return withShards(table, space, undefined, async (counts) => {
    const childOf = (folder: string): string | undefined => {
      const name = folder.startsWith(inside)
        ? folder.slice(inside.length).split('/')[0]
        : undefined;
      return name && (after === undefined || orderOf(name) > orderOf(after)) ? name : undefined;
    };
    const found = new Set<string>();
    const drained: Counts = new Map();
    let from: string | undefined = after === undefined ? base : past(orderOf(after));
    // Children whose keys were cut come in no order, so all that share a key are read before stopping.
    for (let unordered = false; from !== undefined && (found.size <= limit || unordered);) {
      const { items, last } = await table.query({
        where: 'pk = :pk AND sk BETWEEN :from AND :to',
        values: { ':pk': partitions.counters(space), ':from': from, ':to': base + ABOVE },
        limit: limit + 1,
      });
      let child: string | undefined;
      for (const [name, amount] of counterEntries(items)) {
        drained.set(name, amount);
        child = amount + (counts.get(name) ?? 0) > 0 ? childOf(name.slice(2)) : undefined;
        if (child) found.add(child);
      }
      const skippable = child !== undefined && orderOf(child).length <= COUNTER_KEY_LENGTH;
      unordered = !skippable && (last?.sk.length ?? 0) > COUNTER_KEY_LENGTH;
      from = last && (child && skippable ? past(orderOf(child)) : `${last.sk}\u0001`);
    }
    for (const { value } of valuesOf(addCounts(counts, drained), 'folder')) {
      const child = childOf(value);
      if (child) found.add(child);
    }
    const names = [...found].sort((a, b) => (orderOf(a) < orderOf(b) ? -1 : 1));
    return {
      items: names.slice(0, limit).map((name) => ({ name, path: inside + name })),
      more: names.length > limit,
    };
  });
}
