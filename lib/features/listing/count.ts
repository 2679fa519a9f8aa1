import type { FilePage } from '../../contract/listing.js';
import { subsetFor } from '../../platform/catalog/planning/access.js';
import { planFor } from '../../platform/catalog/planning/plan.js';
import { counterName, readCounts } from '../../platform/catalog/tally.js';
import { parseSort } from '../../rules/filter/sort.js';
import { choosePlan, matchingFiles, overBudget, type Reader } from './reader.js';
import { createScanner } from './scanner.js';

type Total = NonNullable<FilePage['total']>;

/** The total from the space's counts, where they hold the answer. */
export async function knownCount({
  table,
  space,
  query,
  meter,
}: Reader): Promise<number | undefined> {
  if (query.words.length > 0 || query.terms || query.view === 'pending') return undefined;
  if (!query.filter) return (await readCounts(table, space, [], meter)).get(query.view) ?? 0;
  const subset = query.view === 'ready' ? subsetFor(query.filter) : undefined;
  if (!subset?.settles) return undefined;
  const name = counterName(subset.by, subset.value);
  return (await readCounts(table, space, [name], meter)).get(name) ?? 0;
}

export async function countInTable(given: Reader): Promise<Total> {
  const reader = { ...given, query: { ...given.query, sort: parseSort() } };
  const chosen = await choosePlan(reader);
  // Where every entry of an index is a match, counting those is far cheaper than reading records.
  const slim = (['created', 'name', 'size', 'updatedAt'] as const)
    .filter((by) => by === 'created' || reader.query.view !== 'pending')
    .map((by) => planFor(reader.query, { by }))
    .filter(({ exact }) => exact);
  const plan = 'value' in chosen.path ? chosen : (slim.find(({ pushdown }) => !pushdown) ?? chosen);

  const scanner = createScanner(reader, plan, false);
  for (let value = 0; ;) {
    const { entries, last } = await scanner.next(
      plan.exact || plan.path.by === 'records' ? Infinity : 500,
      Infinity,
    );
    value += plan.exact
      ? entries.length
      : (await matchingFiles(reader, plan.path, entries, true)).size;
    if (!last || overBudget(reader)) return { value, exact: !last };
  }
}
