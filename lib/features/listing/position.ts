import { orderFor, orderKey, orderKeyOf, runOf } from '../../platform/catalog/planning/order.js';
import type { LiveFile } from '../../rules/file/record.js';
import { compareRows, rowOf, type Row, type Sort } from '../../rules/filter/sort.js';

/**
 * A place in a sort, whichever path is used to read on from it: at a file's row, or, where the
 * budget ran out between matches, at a run of the stored order.
 */
export type Position = ({ row: Row } | { run: string }) & {
  /** The row or run itself has been seen. */
  past: boolean;
};

export interface Heading {
  from?: Position;
  backwards: boolean;
}

export const isDescending = (sort: Sort, { backwards }: Heading): boolean =>
  sort[0].descending !== backwards;

export function runAt(sort: Sort, position: Position): string {
  if ('run' in position) return position.run;
  const [value] = position.row.values;
  return runOf(
    sort,
    orderKey(
      orderFor(sort) ?? 'id',
      typeof value === 'number' ? value : String(value),
      position.row.id,
    ),
  );
}

export function liesAhead(sort: Sort, heading: Heading, file: LiveFile): boolean {
  const { from } = heading;
  if (!from) return true;
  if ('row' in from) {
    const order = compareRows(sort, rowOf(sort, file), from.row) * (heading.backwards ? -1 : 1);
    return order > 0 || (order === 0 && !from.past);
  }
  const run = runOf(sort, orderKeyOf(orderFor(sort) ?? 'id', file));
  return run === from.run ? !from.past : run > from.run !== isDescending(sort, heading);
}
