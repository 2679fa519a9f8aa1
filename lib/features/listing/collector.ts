import { limits } from '../../contract/limits.js';
import { count, Problem } from '../../contract/problem.js';
import { runOf } from '../../platform/catalog/planning/order.js';
import type { Plan } from '../../platform/catalog/planning/plan.js';
import type { LiveFile } from '../../rules/file/record.js';
import { sortFiles, type Sort } from '../../rules/filter/sort.js';
import { liesAhead, type Heading } from './position.js';

/**
 * Takes the entries of a path in their stored order, and puts their files in the order of the sort.
 * The two differ only inside a run, so a run's files are held back until the run has ended.
 */
export interface Collector {
  /** The files whose place is final, in the direction of travel. */
  readonly files: LiveFile[];
  /** How many rows are still to be left out before the first of those. */
  readonly toSkip: number;
  /** The matches that were seen in all, and in the run that has not ended. */
  readonly matched: number;
  readonly matchedInRun: number;
  /** The run of the latest entry, and whether that run has ended. */
  readonly reached: { run: string; past: boolean } | undefined;
  /** Moves on to an entry. `file` is its record, if that matches. */
  pass(key: string, file?: LiveFile): void;
  /** Whether a match at this key is a row to skip, whatever its record says. */
  canSkipUnread(key: string): boolean;
  skipUnread(key: string): void;
  endRun(): void;
}

export const cannotSortInMemory = (why: string): Problem =>
  new Problem(
    'too_many_matches',
    `Until the search index has caught up, this order is sorted in memory, and ${why}. Try again soon, narrow the filter, or sort by one of createdAt, updatedAt, name and size.`,
    { param: 'sort' },
  );

export function createCollector(
  sort: Sort,
  plan: Plan,
  heading: Heading,
  toSkip: number,
): Collector {
  const heldBack = new Map<string, LiveFile>();
  // A path that is not in the sort's order is one long run.
  const runFor = (key: string): string => (plan.ordered ? runOf(sort, key) : '');

  const collector: { -readonly [Name in keyof Collector]: Collector[Name] } = {
    files: [],
    toSkip,
    matched: 0,
    matchedInRun: 0,
    reached: undefined,

    pass(key, file) {
      const run = runFor(key);
      if (run !== collector.reached?.run) collector.endRun();
      if (file) {
        collector.matched++;
        collector.matchedInRun++;
        if (collector.matchedInRun > limits.rows)
          throw cannotSortInMemory(`more than ${count(limits.rows)} files match`);
        if (liesAhead(sort, heading, file)) heldBack.set(file.id, file);
      }
      // A run that is named by a whole key has only that one file.
      collector.reached = { run, past: run === key };
      if (collector.reached.past) collector.endRun();
    },

    canSkipUnread: (key) => collector.toSkip > 0 && heldBack.size === 0 && runFor(key) === key,

    skipUnread(key) {
      collector.toSkip--;
      collector.matched++;
      collector.pass(key);
    },

    endRun() {
      const sorted = sortFiles(sort, [...heldBack.values()]);
      for (const file of heading.backwards ? sorted.reverse() : sorted) {
        if (collector.toSkip > 0) collector.toSkip--;
        else collector.files.push(file);
      }
      heldBack.clear();
      collector.matchedInRun = 0;
    },
  };
  return collector;
}
