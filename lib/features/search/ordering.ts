import { filesAt, rowsBefore, type FileRow } from '../../platform/search/lookups.js';
import { ascending, countOf, setOf, type RowList } from '../../platform/search/rows.js';
import type { Segment } from '../../platform/search/segment.js';
import { keyOf } from '../../platform/search/values.js';
import type { Query } from '../../rules/filter/query.js';
import { RELEVANCE, type Row } from '../../rules/filter/sort.js';
import { groupsByField, groupsByRelevance, rowsOf, type Group, type Rows } from './groups.js';
import type { Part } from './matching.js';

export interface Hit {
  segment: Segment;
  row: number;
  relevance?: number;
  /** Once it has been looked up. */
  file?: FileRow;
}

/** The start of the order, as runs. A run's files have to be put in order from their records. */
export interface Runs {
  runs: Hit[][];
  /** There are no more matches after these. */
  isAll: boolean;
}

export interface Bearing {
  from?: Row;
  backwards: boolean;
}

/** So few are cheaper to read from the table than to find in the values of a field: in all, and among ties. */
const FEW_MATCHES = 100;
const FEW_TIES = 32;

const sizeOf = ({ rows }: Pick<Group, 'rows'>): number =>
  [...rows.values()].reduce((sum, some) => sum + some.length, 0);

const hitsIn = ({ rows, relevance }: Omit<Group, 'key'>): Hit[] =>
  [...rows].flatMap(([segment, some]) => Array.from(some, (row) => ({ segment, row, relevance })));

/** Gives each hit its `file`. */
export async function lookUp(hits: Hit[]): Promise<void> {
  const bySegment = new Map<Segment, Map<number, Hit>>();
  for (const hit of hits.filter(({ file }) => !file))
    bySegment.set(
      hit.segment,
      (bySegment.get(hit.segment) ?? new Map<number, Hit>()).set(hit.row, hit),
    );
  await Promise.all(
    [...bySegment].map(async ([segment, byRow]) => {
      for (const file of await filesAt(segment, [...byRow.keys()]))
        Object.assign(byRow.get(file.row) ?? {}, { file });
    }),
  );
}

/** The first `want` hits in the order of their ids, from `fromId` on. */
async function firstById(
  group: Omit<Group, 'key'>,
  descending: boolean,
  want: number,
  fromId?: string,
): Promise<Hit[]> {
  async function firstIn([segment, rows]: [Segment, RowList]): Promise<[Segment, RowList]> {
    // `~` is above every character of an id, so the file at `fromId` is included in both directions.
    const edge =
      fromId && rows.length > 0
        ? await rowsBefore(segment, descending ? `${fromId}~` : fromId)
        : undefined;
    const all = ascending(rows);
    const ahead = edge === undefined ? all : all.filter((row) => row < edge === descending);
    return [segment, descending ? ahead.slice(-want) : ahead.slice(0, want)];
  }
  const firsts = await Promise.all([...group.rows].map(firstIn));
  const comesFirst = (a: Segment, b: Segment): boolean =>
    descending ? a.firstId > b.lastId : a.lastId < b.firstId;
  // Most segments cover a stretch of time of their own, so few have to be read.
  const needed = firsts.filter(
    ([segment]) =>
      sizeOf({ rows: new Map(firsts.filter(([other]) => comesFirst(other, segment))) }) < want,
  );
  const hits = hitsIn({ ...group, rows: new Map(needed) });
  await lookUp(hits);
  return hits
    .sort((a, b) => ((a.file?.id ?? '') < (b.file?.id ?? '') === descending ? 1 : -1))
    .slice(0, want);
}

/** At least the first `want` matches from a place on. The first run may also hold some from before it. */
export async function firstRuns(
  parts: Part[],
  { sort }: Query,
  { from, backwards }: Bearing,
  want: number,
): Promise<Runs> {
  const runs: Hit[][] = [];
  let needed = want;
  const isIdOrder = sort.length === 1 && ['id', 'createdAt'].includes(sort[0].field.name);

  /** The group's files tie on all sort fields before `level` and, where `isAtStart`, with the place to start from. */
  async function collect(
    group: Omit<Group, 'key'>,
    level: number,
    isAtStart: boolean,
  ): Promise<void> {
    const [size, by] = [sizeOf(group), isIdOrder ? undefined : sort[level]];
    if (size === 0) return;
    // All of the matches come here only if they are few, or are in the order of their ids.
    if (level === 0 ? !isIdOrder : size <= FEW_TIES) {
      runs.push(hitsIn(group));
      if (!isAtStart) needed -= size;
    } else if (!by) {
      const extra = Number(isAtStart);
      const hits = await firstById(
        group,
        sort[0].descending !== backwards,
        needed + extra,
        isAtStart ? from?.id : undefined,
      );
      for (const hit of hits) runs.push([hit]);
      needed -= Math.max(0, hits.length - extra);
    } else {
      const within = [...group.rows].map(([segment, rows]) => ({
        segment,
        rows: setOf(segment.files, rows),
      }));
      await divide(within, by, level, isAtStart);
    }
  }

  /** Collects the groups that the sort field at `level` makes of some rows. */
  async function divide(
    within: Rows[],
    by: Query['sort'][number],
    level: number,
    isAtStart: boolean,
  ): Promise<void> {
    const direction = {
      descending: by.descending !== backwards,
      from: isAtStart ? keyOf(from?.values[level] ?? null) : undefined,
    };
    const groups =
      by.field === RELEVANCE
        ? groupsByRelevance(parts, direction)
        : groupsByField(within, by.field, direction);
    for await (const tied of groups) {
      await collect(tied, level + 1, tied.key === direction.from);
      if (needed <= 0) return;
    }
  }

  const total = parts.reduce((sum, { rows }) => sum + countOf(rows), 0);
  const isAtStart = from !== undefined;
  if (!isIdOrder && total > (sort[0].field === RELEVANCE ? 0 : FEW_MATCHES))
    await divide(parts, sort[0], 0, isAtStart);
  else await collect({ rows: rowsOf(parts) }, 0, isAtStart);
  return { runs, isAll: needed > 0 };
}
