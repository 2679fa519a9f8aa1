import type { Entry } from '../../platform/catalog/paths.js';
import type { Plan } from '../../platform/catalog/planning/plan.js';
import type { LiveFile } from '../../rules/file/record.js';
import { cannotSortInMemory, createCollector, type Collector } from './collector.js';
import { isDescending, runAt, type Heading, type Position } from './position.js';
import { matchingFiles, overBudget, overSortBudget, type Reader } from './reader.js';
import { createScanner, type Scanner } from './scanner.js';

export interface Stretch {
  /** In the direction of travel. There may be more than were wanted. */
  files: LiveFile[];
  /** Where the budget ran out, and how many rows were still to be skipped there. */
  stopped?: { at: Position; skip: number };
}

interface Walk {
  reader: Reader;
  plan: Plan;
  want: number;
  /** The run that the walk starts at, unless that is the start of the path. */
  start?: string;
  scanner: Scanner;
  collector: Collector;
  /** Entries that have been scanned, and not yet passed to the collector. */
  queued: Entry[];
  /** The last key that DynamoDB looked at, which its filter may have left out. */
  scannedTo?: string;
  isPathExhausted: boolean;
}

const FETCH_AT_ONCE = 400;
/** Where not every entry is sure to match, smaller fetches would only add round trips. */
const FEWEST_CANDIDATES = 100;

/** The matches that are still needed, those to skip included. A sort in memory needs them all. */
const stillNeeded = ({ plan, want, collector }: Walk): number =>
  plan.ordered ? want - collector.files.length + collector.toSkip : Infinity;

/** Where to end the page for lack of budget. It has to lie beyond the start, or paging would never end. */
function placeToStop({ reader, plan, start, collector: { reached } }: Walk): Position | undefined {
  const hasMoved = plan.ordered && reached && reached.run !== start;
  return hasMoved && overBudget(reader) ? reached : undefined;
}

async function scanMore(walk: Walk): Promise<void> {
  const { start, scanner, collector } = walk;
  // The first read also meets the entry at the start, which the previous page has shown.
  const needed = stillNeeded(walk) + (start && !collector.reached ? 1 : 0);
  // A long run has to be read to its end, so each read doubles what is known of it.
  const wanted = Math.max(needed, collector.matchedInRun);
  const { entries, last } = await scanner.next(wanted, collector.matched);
  walk.queued = entries;
  walk.scannedTo = last?.key;
  walk.isPathExhausted = !last;
}

/** Where every entry is a match, the rows before a numbered page need not be fetched. */
function skipWithoutFetching({ plan, start, collector, queued }: Walk): void {
  if (!plan.exact) return;
  for (let entry = queued[0]; entry && collector.canSkipUnread(entry.key); entry = queued[0]) {
    if (entry.key === start) collector.pass(entry.key);
    else collector.skipUnread(entry.key);
    queued.shift();
  }
}

async function fetchAndCollect(walk: Walk): Promise<void> {
  const { reader, plan, collector, queued, scannedTo } = walk;
  const enough = stillNeeded(walk) + 1;
  const eachEntryIsARow = plan.exact && collector.matchedInRun === 0;
  const size = eachEntryIsARow ? enough : Math.max(enough, FEWEST_CANDIDATES);
  const taken = queued.splice(0, Math.min(size, FETCH_AT_ONCE));

  const found = await matchingFiles(reader, plan.path, taken);
  for (const { key } of taken) collector.pass(key, found.get(key));
  if (queued.length === 0 && scannedTo !== undefined) collector.pass(scannedTo);
}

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
  const collector = createCollector(sort, plan, heading, skip);
  const state: Walk = {
    reader,
    plan,
    want,
    start,
    scanner,
    collector,
    queued: [],
    isPathExhausted: false,
  };
  const { files } = collector;

  while (files.length < want) {
    if (state.isPathExhausted && state.queued.length === 0) {
      collector.endRun();
      break;
    }
    const at = placeToStop(state);
    if (at) return { files, stopped: { at, skip: collector.toSkip } };
    if (overSortBudget(reader))
      throw cannotSortInMemory('finding its matches would pass the read budget');

    if (state.queued.length === 0) await scanMore(state);
    skipWithoutFetching(state);
    await fetchAndCollect(state);
  }
  return { files };
}
