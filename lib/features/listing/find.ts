import { limits } from '../../contract/limits.js';
import type { FilePage } from '../../contract/listing.js';
import { lazy } from '../../platform/aws/environment.js';
import { poll } from '../../platform/aws/waiting.js';
import { isReadInOrder } from '../../platform/catalog/planning/plan.js';
import type { Query } from '../../rules/filter/query.js';
import type { FoundFile, Search } from '../search/search.js';
import type { Searching } from '../search/snapshot.js';
import { countInTable, knownCount } from './count.js';
import type { Heading } from './position.js';
import { choosePlan, newReader, type Reader } from './reader.js';
import { walk, type Stretch } from './walk.js';

// Chooses between the table and the search index.

export interface Finder extends Reader {
  /** Undefined where the query has so few candidates that the table is the cheaper way. */
  search(): Promise<Search | undefined>;
}

export interface Found extends Stretch {
  files: FoundFile[];
  /** `text` was looked for in only some of the files. */
  isIncomplete?: boolean;
}

/** Records in a row are cheaper to read than as many by their keys. */
const FEW_FILES = 200;
const FEW_IN_SUBSET = 100;

async function hasFewCandidates({ query, sizes }: Reader): Promise<boolean> {
  if (query.view === 'pending') return true;
  const { total, counts } = await sizes();
  return total <= FEW_FILES || counts.some((count) => count <= FEW_IN_SUBSET);
}

/** `after` says that files up to that id are of no interest. */
export function newFinder(
  services: Searching,
  space: string,
  query: Query,
  budget: number,
  after?: string,
): Finder {
  const reader = newReader(services.table, space, query, budget);
  async function search(): Promise<Search | undefined> {
    if (!query.terms && (await hasFewCandidates(reader))) return undefined;
    const { createSearch } = await import('../search/search.js');
    return createSearch(services, { ...reader, after });
  }
  return { ...reader, search: lazy(search) };
}

/** As `walk` does, from wherever is cheapest. The first `explained` files of a `text` get their `match`. */
export async function find(
  finder: Finder,
  heading: Heading,
  want: number,
  { skip = 0, explained = 0 } = {},
): Promise<Found> {
  const { from, backwards } = heading;
  // A page that ran out of budget has stopped at a place that only the table knows.
  if (!(from && 'run' in from) && !isReadInOrder(finder.query)) {
    const found = await (await finder.search())?.find({ from, backwards, want, skip, explained });
    if (found) return { files: found.files, isIncomplete: !found.isWhole };
  }
  return walk(finder, await choosePlan(finder), heading, want, skip);
}

export async function countMatches(finder: Finder): Promise<NonNullable<FilePage['total']>> {
  const known = await knownCount(finder);
  if (known !== undefined) return { value: known, exact: true };
  return (await (await finder.search())?.count()) ?? countInTable(finder);
}

/** For work that must not act on part of a `text`'s matches. It gives an index that is behind some time. */
export async function findWhole(
  newOne: () => Finder,
  heading: Heading,
  want: number,
): Promise<FoundFile[]> {
  const found = await poll(
    limits.waitSeconds,
    () => find(newOne(), heading, want),
    ({ isIncomplete }) => !isIncomplete,
  );
  if (found.isIncomplete) throw new Error('The search index has not caught up yet.');
  return found.files;
}
