import { SECOND } from '../../contract/limits.js';
import { lazy } from '../../platform/aws/environment.js';
import { findFiles } from '../../platform/catalog/files.js';
import { readEntries, type Entry } from '../../platform/catalog/paths.js';
import { orderKeyOf } from '../../platform/catalog/planning/order.js';
import {
  plan,
  subsetsOf,
  type Path,
  type Plan,
  type Sizes,
} from '../../platform/catalog/planning/plan.js';
import { newMeter, type Meter, type Table } from '../../platform/catalog/table.js';
import { counterName, estimateCounts } from '../../platform/catalog/tally.js';
import type { LiveFile } from '../../rules/file/record.js';
import { matches, type Query } from '../../rules/filter/query.js';

/** One query on one space, with what it has read so far. */
export interface Reader {
  table: Table;
  space: string;
  query: Query;
  meter: Meter;
  /** Read units, after which a page ends early. */
  budget: number;
  startedAt: number;
  /** About how many files the query's view has, and each of its subsets. */
  sizes: Sizes['counts'];
}

export function newReader(table: Table, space: string, query: Query, budget: number): Reader {
  const meter = newMeter();
  async function sizes(): ReturnType<Reader['sizes']> {
    const names = subsetsOf(query).map(({ by, value }) => counterName(by, value));
    const counts = await estimateCounts(table, space, names, meter);
    return {
      total: counts.get(query.view) ?? 0,
      counts: names.map((name) => counts.get(name) ?? 0),
    };
  }
  return { table, space, query, budget, meter, startedAt: Date.now(), sizes: lazy(sizes) };
}

/** A sort in memory cannot end early, so it gets several budgets, and most of the gateway's 30 seconds. */
const SORT_BUDGETS = 6;

function spent(reader: Reader, budgets: number, seconds: number): boolean {
  if (reader.budget === Infinity) return false;
  return (
    reader.meter.readUnits >= reader.budget * budgets ||
    Date.now() - reader.startedAt > seconds * SECOND
  );
}

export const overBudget = (reader: Reader): boolean => spent(reader, 1, 10);
export const overSortBudget = (reader: Reader): boolean => spent(reader, SORT_BUDGETS, 22);

export const choosePlan = ({ table, space, query, meter, sizes }: Reader): Promise<Plan> =>
  plan(query, {
    counts: sizes,
    async probe(path, most) {
      const { scanned, last } = await readEntries(
        table,
        { space, view: query.view, path, limit: most + 1 },
        meter,
      );
      return last ? Infinity : scanned;
    },
  });

/** The files behind the entries that still belong there. An index may lag behind the table. */
export async function matchingFiles(
  { table, space, query, meter }: Reader,
  path: Path,
  entries: Entry[],
  stale = false,
): Promise<Map<string, LiveFile>> {
  const unread = entries.filter((entry) => !entry.record).map((entry) => entry.id);
  const fetched = await findFiles(table, space, unread, meter, stale);
  const files = new Map<string, LiveFile>();
  for (const { id, key, record = fetched.get(id) } of entries) {
    if (!record || record.view === 'purged' || orderKeyOf(path.order, record) !== key) continue;
    if (matches(query, record)) files.set(key, record);
  }
  return files;
}
