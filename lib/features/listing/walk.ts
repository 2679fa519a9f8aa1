import { limits } from '../../contract/limits.js';
import { count, Problem } from '../../contract/problem.js';
import type { Entry } from '../../platform/catalog/paths.js';
import { runOf } from '../../platform/catalog/planning/order.js';
import type { Plan } from '../../platform/catalog/planning/plan.js';
import type { LiveFile } from '../../rules/file/record.js';
import { compareRows, rowOf } from '../../rules/filter/sort.js';
import { isDescending, liesAhead, runAt, type Heading, type Position } from './position.js';
import { matchingFiles, overBudget, overSortBudget, type Reader } from './reader.js';
import { createScanner } from './scanner.js';

export interface Stretch {
  /** In the direction of travel. There may be more than were wanted. */
  files: LiveFile[];
  /** Where the budget ran out, and how many rows were still to be skipped there. */
  stopped?: { at: Position; skip: number };
}

const FETCH_AT_ONCE = 400;

const tooMany = (why: string): Problem =>
  new Problem(
    'too_many_matches',
    `This order is sorted in memory, and ${why}. Narrow the filter, or sort by one of createdAt, updatedAt, name and size.`,
    { param: 'sort' },
  );

/** Reads on from a position until it has `want` files, the results end or the budget does. */
export async function walk(
  reader: Reader,
  plan: Plan,
  heading: Heading,
  want: number,
  skip = 0,
): Promise<Stretch> {
  const { sort } = reader.query;
  const start = plan.ordered && heading.from ? runAt(sort, heading.from) : undefined;
  const scanner = createScanner(reader, plan, plan.ordered && isDescending(sort, heading), start);
  const runFor = (key: string): string => (plan.ordered ? runOf(sort, key) : '');

  const files: LiveFile[] = [];
  const open = new Map<string, LiveFile>();
  let reached: { run: string; past: boolean } | undefined;
  let waiting: Entry[] = [];
  let [matched, inRun] = [0, 0];

  function closeRun(): void {
    const rows = [...open.values()].map((file) => ({ file, row: rowOf(sort, file) }));
    rows.sort((a, b) => compareRows(sort, a.row, b.row) * (heading.backwards ? -1 : 1));
    for (const { file } of rows) {
      if (skip > 0) skip--;
      else files.push(file);
    }
    open.clear();
    inRun = 0;
  }

  function advance(key: string, file?: LiveFile): void {
    const run = runFor(key);
    if (run !== reached?.run) closeRun();
    if (file) [matched, inRun] = [matched + 1, inRun + 1];
    if (inRun > limits.rows) throw tooMany(`more than ${count(limits.rows)} files match`);
    if (file && liesAhead(sort, heading, file)) open.set(file.id, file);
    reached = { run, past: run === key };
    if (reached.past) closeRun();
  }

  let scannedTo: string | undefined;
  for (let ended = false; files.length < want;) {
    if (waiting.length === 0 && ended) {
      closeRun();
      break;
    }
    const moved = plan.ordered && reached && reached.run !== start;
    if (moved && reached && overBudget(reader)) return { files, stopped: { at: reached, skip } };
    if (overSortBudget(reader)) throw tooMany('finding its matches would pass the read budget');

    const missing = plan.ordered ? want - files.length + skip : Infinity;
    if (waiting.length === 0) {
      // One more for the entry at the position itself.
      const read = await scanner.next(
        Math.max(missing + (start && !reached ? 1 : 0), inRun),
        matched,
      );
      [waiting, scannedTo, ended] = [read.entries, read.last?.key, !read.last];
    }
    // Entries that are sure to match are skipped without fetching their records.
    for (
      let first;
      plan.exact &&
      skip > 0 &&
      open.size === 0 &&
      (first = waiting[0]) &&
      runFor(first.key) === first.key;
    ) {
      if (first.key !== start) [skip, matched] = [skip - 1, matched + 1];
      advance(first.key);
      waiting.shift();
    }
    const enough = want - files.length + skip + 1;
    const size = plan.ordered && plan.exact && inRun === 0 ? enough : Math.max(enough, 100);
    const taken = waiting.splice(0, Math.min(plan.ordered ? size : Infinity, FETCH_AT_ONCE));
    const found = await matchingFiles(reader, plan.path, taken);
    for (const { key } of taken) advance(key, found.get(key));
    if (waiting.length === 0 && scannedTo !== undefined) advance(scannedTo);
  }
  return { files };
}
