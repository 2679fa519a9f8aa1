import type { Query } from '../../../rules/filter/query.js';
import { conjuncts } from '../../../rules/filter/tree.js';
import { EVERYTHING, rangeFor, subsetFor, type KeyRange, type Subset } from './access.js';
import { orderFor, type Order } from './order.js';
import { pushDown, type Pushdown } from './pushdown.js';

/** `records` is the table itself, and `created` the slim index of one view in the same order. */
type Way = Subset | { by: 'records' | 'created' | Exclude<Order, 'id'> };

export type Path = Way & { order: Order; range: KeyRange };

export interface Plan {
  path: Path;
  pushdown?: Pushdown;
  /** Every entry that DynamoDB returns is a match, so entries can be counted or skipped unread. */
  exact: boolean;
  /** The path is in the sort's order. Otherwise all its matches are read, then sorted in memory. */
  ordered: boolean;
}

/** How the planner learns what is rare. It asks only when there is a choice to make. */
export interface Sizes {
  /** The files in the view, and in each of `subsetsOf` the query. */
  counts(): Promise<{ total: number; counts: number[] }>;
  /** The entries on a path, or Infinity if there are more than `most`. */
  probe(path: Path, most: number): Promise<number>;
}

/** What the indexes of infra/aws/table.yml project and records have, beside their keys. */
export const PROJECTED = ['type', 'size', 'folder', 'tags', 'owner', 'policy', 'visibility'];

function attributesOf({ by }: Path): string[] {
  if (by === 'records') return [...PROJECTED, 'name'];
  return by === 'created' ? [] : by === 'tag' ? ['type', 'size'] : PROJECTED;
}

export function planFor(query: Query, way: Way): Plan {
  const tests = conjuncts(query.filter);
  const { by } = way;
  const order = by === 'name' || by === 'size' || by === 'updatedAt' ? by : 'id';
  const { range, settles } = rangeFor(order, tests);
  const path: Path = { ...way, order, range };
  const open = tests.filter(
    (test) => !settles.includes(test) && !('value' in way && way.settles === test),
  );
  const { pushdown, exact } = pushDown(open, attributesOf(path));
  return {
    path,
    pushdown,
    exact: exact && query.words.length === 0,
    ordered: order === orderFor(query.sort),
  };
}

export const subsetsOf = ({ view, filter }: Query): Subset[] =>
  view === 'ready' ? conjuncts(filter).flatMap((test) => subsetFor(test) ?? []) : [];

/** Whether some path holds just the matches, in their order, so that a page reads nothing else. */
export function isReadInOrder(query: Query): boolean {
  const order = orderFor(query.sort);
  // Any number of files may tie on a name or a size.
  if (query.terms || !order || (order !== 'id' && query.sort.length > 1)) return false;
  const ways: Way[] = [{ by: order === 'id' ? 'created' : order }, ...subsetsOf(query)];
  return ways
    .map((way) => planFor(query, way))
    .some(({ exact, ordered, pushdown }) => exact && ordered && !pushdown);
}

/**
 * Fetching a record by its key costs about 20 index entries, or 7 records read in a row. Reading n
 * candidates whole therefore beats walking an order for a page of 50 while n² < 2.5 × total.
 */
const fewEnough = (total: number): number =>
  Math.min(2000, Math.max(100, Math.ceil(Math.sqrt(2.5 * total))));
const RECORDS_PER_FETCH = 7;

/** Picks the narrowest way to the query's files. */
export async function plan(query: Query, sizes: Sizes): Promise<Plan> {
  const order = orderFor(query.sort);
  const byCreation = planFor(query, { by: query.view === 'ready' ? 'records' : 'created' });
  const [low, high] = byCreation.path.range;
  if (query.view === 'pending' || low >= high) return byCreation;

  const broad = order && order !== 'id' ? planFor(query, { by: order }) : byCreation;
  const subsets = subsetsOf(query);
  const ranges = (['created', 'name', 'size', 'updatedAt'] as const)
    .map((by) => planFor(query, { by }))
    .filter(({ path }) => path.range !== EVERYTHING && path.order !== broad.path.order);
  const [first] = subsets;
  if (!first && ranges.length === 0) return broad;
  if (first && subsets.length === 1 && ranges.length === 0 && order === 'id')
    return planFor(query, first);

  const { total, counts } = await sizes.counts();
  const [rarest] = subsets
    .map((subset, at) => ({ subset, count: counts[at] ?? 0 }))
    .sort((a, b) => a.count - b.count);
  const few = order
    ? fewEnough(total)
    : Math.max(100, Math.min(10_000, Math.ceil(total / RECORDS_PER_FETCH)));
  if (rarest && rarest.count <= few) return planFor(query, rarest.subset);
  for (const range of ranges) if ((await sizes.probe(range.path, few)) <= few) return range;
  if (!rarest) return broad;
  return order === 'id' || (!order && rarest.count < total / RECORDS_PER_FETCH)
    ? planFor(query, rarest.subset)
    : broad;
}
