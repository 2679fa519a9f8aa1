import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import type { Key } from './keys.js';
import type { Item, Table, Write } from './table.js';

/** What makes one table hold the same items as another. */
export interface Differences {
  /** The items of the backup. */
  items: number;
  toWrite: number;
  toDelete: number;
}

const AT_ONCE = 100;

const keyOf = ({ pk, sk }: Key): Key => ({ pk, sk });
const nameOf = ({ pk, sk }: Key): string => JSON.stringify([pk, sk]);

/** The items of `table`, some at a time, each with the item of that key in `other`. */
async function* pairs(table: Table, other: Table): AsyncGenerator<[Item, Item | undefined][]> {
  async function paired(items: Item[]): Promise<[Item, Item | undefined][]> {
    const twins = new Map(
      (await other.getMany(items.map(keyOf))).map((twin) => [nameOf(twin), twin]),
    );
    return items.map((item) => [item, twins.get(nameOf(item))]);
  }
  const batch: Item[] = [];
  for await (const item of table.scan())
    if (batch.push(item) === AT_ONCE) yield await paired(batch.splice(0));
  yield await paired(batch);
}

/** Counts how `table` differs from `backup`. With `apply` it also ends those differences, which is safe to repeat. */
export async function matchTable(
  table: Table,
  backup: Table,
  { apply }: { apply: boolean },
): Promise<Differences> {
  const counted: Differences = { items: 0, toWrite: 0, toDelete: 0 };
  async function carryOut(writes: Write[]): Promise<number> {
    if (apply) await pMap(writes, (write) => table.write(write), { concurrency: 16 });
    return writes.length;
  }
  for await (const some of pairs(backup, table)) {
    if (some.some(([{ v }]) => v === undefined))
      throw new Error('The backup is not a table of Stowage.');
    counted.items += some.length;
    counted.toWrite += await carryOut(
      some.filter(([item, twin]) => !isDeepStrictEqual(item, twin)).map(([put]) => ({ put })),
    );
  }
  for await (const some of pairs(table, backup))
    counted.toDelete += await carryOut(
      some.filter(([, twin]) => !twin).map(([item]) => ({ delete: keyOf(item) })),
    );
  return counted;
}
