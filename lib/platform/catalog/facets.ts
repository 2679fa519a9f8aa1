import type { Facets } from '../../contract/listing.js';
import { compareText } from '../../rules/filter/fold.js';
import { everyItem, newMeter, type Table } from './table.js';
import {
  addCounts,
  counterEntries,
  counterName,
  countersOf,
  valuesOf,
  withShards,
  type Counted,
} from './tally.js';

/** How many distinct types, and how many distinct tags, one request reads. */
const MOST_VALUES = 10_000;

export async function readFacets(table: Table, space: string): Promise<Facets> {
  const stats = newMeter();
  return withShards(table, space, stats, async (counts) => {
    let partial: true | undefined;
    async function facet(by: Counted): Promise<Facets['tags']> {
      const read = new Set<string>();
      for await (const item of everyItem(table, { ...countersOf(space, by), limit: 2500 }, stats)) {
        addCounts(counts, counterEntries([item]));
        if (read.add(String(item.name)).size === MOST_VALUES) break;
      }
      const cut = read.size === MOST_VALUES;
      if (cut) partial = true;
      return valuesOf(counts, by)
        .filter(({ value }) => !cut || read.has(counterName(by, value)))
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
