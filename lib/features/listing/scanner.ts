import { readEntries, type Entries } from '../../platform/catalog/paths.js';
import { intersect, type KeyRange } from '../../platform/catalog/planning/access.js';
import { ABOVE, BELOW } from '../../platform/catalog/planning/order.js';
import { planFor, type Path, type Plan } from '../../platform/catalog/planning/plan.js';
import type { Item } from '../../platform/catalog/table.js';
import type { Reader } from './reader.js';

/** Reads a plan's path, a piece at a time. */
export interface Scanner {
  /** The next entries, sized to yield about `wanted` more matches after `matched` so far. */
  next(wanted: number, matched: number): Promise<Entries>;
}

interface Progress extends Pick<Plan, 'path' | 'pushdown'> {
  /** Where DynamoDB is to go on. */
  after?: Item;
  /** How many items it has looked at. */
  scanned: number;
  /**
   * The path is the table itself, with no test but the view. The table holds the records of every
   * view, so a read that comes back short has met files of another, such as the trash.
   */
  isPlainTableRead: boolean;
  /** The key at which the scan left the table for an index. The index has it too. */
  leftTableAt?: string;
}

const LARGEST_READ = 5000;
/** Small, so that little is lost if the newest files turn out to be in the trash. */
const FIRST_TABLE_READ = 40;

/** The part of a path from `key` on, in the direction of travel. */
const onwardFrom = (path: Path, key: string, descending: boolean): KeyRange =>
  intersect(path.range, descending ? [BELOW, key + ABOVE] : [key, ABOVE]);

/** How many items to read for each match, going by the reads so far. */
function itemsPerMatch(progress: Progress, wanted: number, matched: number): number {
  const { scanned, isPlainTableRead, leftTableAt } = progress;
  if (scanned === 0 || isPlainTableRead || leftTableAt) return 1;
  const soFar = scanned / Math.max(matched, 1);
  // A few unlucky reads must not set off a huge one, so a read is at most about four times all before it.
  const ceiling = 4 + (4 * scanned) / wanted;
  return Math.max(1, Math.min(soFar, ceiling));
}

function readSize({ budget }: Reader, progress: Progress, wanted: number, matched: number): number {
  const isFirstOfTable = progress.isPlainTableRead && progress.scanned === 0;
  // Ten items are about one read unit, so a single read cannot go far past a small budget.
  const affordable = Math.max(100, Math.ceil(budget * 10));
  return Math.min(
    Math.ceil(wanted * itemsPerMatch(progress, wanted, matched)),
    isFirstOfTable ? FIRST_TABLE_READ : LARGEST_READ,
    affordable,
  );
}

/** Goes on in the `created` index, which has the table's order but the files of one view only. */
function leaveTable(
  { query }: Reader,
  progress: Progress,
  key: string,
  descending: boolean,
): Progress {
  const { path, pushdown } = planFor(query, { by: 'created' });
  return {
    path: { ...path, range: onwardFrom(progress.path, key, descending) },
    pushdown,
    scanned: progress.scanned,
    isPlainTableRead: false,
    leftTableAt: key,
  };
}

export function createScanner(
  reader: Reader,
  plan: Plan,
  descending: boolean,
  from?: string,
): Scanner {
  const { table, space, query, meter } = reader;
  const range = from === undefined ? plan.path.range : onwardFrom(plan.path, from, descending);
  let progress: Progress = {
    path: { ...plan.path, range },
    pushdown: plan.pushdown,
    scanned: 0,
    isPlainTableRead: plan.path.by === 'records' && plan.exact && !plan.pushdown,
  };

  return {
    async next(wanted, matched) {
      const { path, pushdown, after, leftTableAt } = progress;
      const limit = readSize(reader, progress, wanted, matched);
      const scan = { space, view: query.view, path, pushdown, descending, limit, after };
      const read = await readEntries(table, scan, meter);
      const entries = read.entries.filter((entry) => entry.key !== leftTableAt);

      progress = { ...progress, after: read.last?.item, scanned: progress.scanned + read.scanned };
      const mostlyOtherViews = progress.isPlainTableRead && entries.length < read.scanned / 2;
      if (mostlyOtherViews && read.last)
        progress = leaveTable(reader, progress, read.last.key, descending);
      return { ...read, entries };
    },
  };
}
