import pMap from 'p-map';
import { newId } from '../../rules/file/ids.js';
import type { FileRecord } from '../../rules/file/record.js';
import { partitions } from './keys.js';
import type { Item, Meter, Table, Write } from './table.js';

// A space's journal names the files whose latest change the search index may not have. A mark is
// written in the transaction of its change and read consistently, so nothing here depends on a
// clock or on how far one of the table's indexes lags, and a purge is seen like any other change.

export interface Mark {
  id: string;
  /** New with every change. It has the form of an id, and so tells its time. */
  token: string;
}

export const markWrite = ({ space, id }: FileRecord, now: number): Write => ({
  put: { pk: partitions.journal(space), sk: id, token: newId(now) },
});

/** The first marks, in the order of their ids. */
export async function readMarks(
  table: Table,
  space: string,
  most: number,
  { after = '', meter }: { after?: string; meter?: Meter } = {},
): Promise<Mark[]> {
  const pk = partitions.journal(space);
  const marks: Mark[] = [];
  let from: Item | undefined = after ? { pk, sk: after } : undefined;
  do {
    const range = {
      where: 'pk = :pk',
      values: { ':pk': pk },
      limit: most - marks.length,
      after: from,
    };
    const { items, last } = await table.query(range, meter);
    marks.push(...items.map(({ sk, token }) => ({ id: sk, token: String(token) })));
    from = last;
  } while (from && marks.length < most);
  return marks;
}

/** A file that has changed again keeps its mark. */
export async function clearMarks(table: Table, space: string, marks: Mark[]): Promise<void> {
  const clear = ({ id, token }: Mark): Promise<boolean> =>
    table.write({
      delete: { pk: partitions.journal(space), sk: id },
      condition: '#token = :token',
      names: { '#token': 'token' },
      values: { ':token': token },
    });
  await pMap(marks, clear, { concurrency: 32 });
}
