import { readEntries, type Entries } from '../../platform/catalog/paths.js';
import { intersect, type KeyRange } from '../../platform/catalog/planning/access.js';
import { ABOVE, BELOW } from '../../platform/catalog/planning/order.js';
import { planFor, type Plan } from '../../platform/catalog/planning/plan.js';
import type { Reader } from './reader.js';

export interface Scanner {
  /** The next entries, sized to yield about `wanted` more matches after `matched` so far. */
  next(wanted: number, matched: number): Promise<Entries>;
}

const LARGEST_READ = 5000;
/** Small, so that little is lost if the newest files turn out to be in the trash. */
const FIRST_RECORDS = 40;

const onward = (key: string, descending: boolean): KeyRange =>
  descending ? [BELOW, key + ABOVE] : [key, ABOVE];

export function createScanner(
  reader: Reader,
  plan: Plan,
  descending: boolean,
  from?: string,
): Scanner {
  const { table, space, query, meter } = reader;
  let { path, pushdown } = plan;
  if (from !== undefined)
    path = { ...path, range: intersect(path.range, onward(from, descending)) };
  // The table holds every view's records. With no other test, only they can make a read come back short.
  let unfiltered = path.kind === 'records' && plan.exact && !pushdown;
  let last: Entries['last'];
  let seen: string | undefined;
  let scanned = 0;

  return {
    async next(wanted, matched) {
      const density =
        scanned === 0 || unfiltered || seen
          ? 1
          : Math.min(scanned / Math.max(matched, 1), 4 + (4 * scanned) / wanted);
      const most = unfiltered && scanned === 0 ? FIRST_RECORDS : LARGEST_READ;
      const limit = Math.min(
        Math.ceil(wanted * Math.max(density, 1)),
        most,
        Math.max(100, Math.ceil(reader.budget * 10)),
      );
      const read = await readEntries(
        table,
        { space, view: query.view, path, pushdown, descending, limit, after: last?.item },
        meter,
      );
      const entries = read.entries.filter((entry) => entry.key !== seen);
      scanned += read.scanned;
      last = read.last;
      if (unfiltered && last && entries.length < read.scanned / 2) {
        const range = intersect(path.range, onward(last.key, descending));
        ({ path, pushdown } = planFor(query, { kind: 'created' }));
        [path, seen, last, unfiltered] = [{ ...path, range }, last.key, undefined, false];
      }
      return { ...read, entries };
    },
  };
}
