import { CreateTableCommand } from '@aws-sdk/client-dynamodb';
import { readResources } from '../infra/template.js';
import type { Item, Table, Write } from '../lib/platform/catalog/table.js';

type Indexes = ConstructorParameters<typeof CreateTableCommand>[0]['GlobalSecondaryIndexes'];
const INDEXES =
  readResources('table')<{ GlobalSecondaryIndexes: Indexes }>('Table').GlobalSecondaryIndexes ?? [];

/** An item's size by DynamoDB's rules. */
function sizeOf(value: unknown, top = false): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  if (typeof value === 'number')
    return Math.ceil(String(value).replace(/\D|0+$/g, '').length / 2) + 1;
  if (typeof value !== 'object' || value === null) return 1;
  const parts = Object.entries(value).map(
    ([name, inner]) =>
      (Array.isArray(value) ? 0 : Buffer.byteLength(name)) + sizeOf(inner) + (top ? 0 : 1),
  );
  return parts.reduce((sum, size) => sum + size, top ? 0 : 3);
}

const units = (...items: (object | undefined)[]): number =>
  Math.max(1, ...items.map((item) => Math.ceil(sizeOf(item ?? {}, true) / 1024)));

function indexUnits(before: Item | undefined, after: Item | undefined): number {
  return INDEXES.map(({ KeySchema = [], Projection }) => {
    const keys = KeySchema.map(({ AttributeName = '' }) => AttributeName);
    const entryOf = (item: Item | undefined, names: string[]): object | undefined =>
      item && keys.every((key) => key in item)
        ? Object.fromEntries(names.filter((name) => name in item).map((name) => [name, item[name]]))
        : undefined;
    const names = ['pk', 'sk', ...keys, ...(Projection?.NonKeyAttributes ?? [])];
    const [old, current] = [entryOf(before, names), entryOf(after, names)];
    if (JSON.stringify(old) === JSON.stringify(current)) return 0;
    const moved =
      old &&
      current &&
      JSON.stringify(entryOf(before, keys)) !== JSON.stringify(entryOf(after, keys));
    return moved ? units(old) + units(current) : units(old, current);
  }).reduce((sum, cost) => sum + cost, 0);
}

/**
 * A table that adds up what DynamoDB would charge for its writes, from each item before and after:
 * twice the units in a transaction, and every index entry. dynalite reports neither of those.
 */
export function metered(table: Table): { table: Table; spent: { units: number } } {
  const spent = { units: 0 };
  async function charge<T>(writes: Write[], factor: number, work: () => Promise<T>): Promise<T> {
    const keys = writes.map((write) =>
      'put' in write ? write.put : 'update' in write ? write.update : write.delete,
    );
    const read = (): Promise<(Item | undefined)[]> =>
      Promise.all(keys.map(({ pk, sk }) => table.get({ pk, sk })));
    const [before, result, after] = [await read(), await work(), await read()];
    for (const at of keys.keys())
      spent.units += factor * units(before[at], after[at]) + indexUnits(before[at], after[at]);
    return result;
  }
  return {
    spent,
    table: {
      ...table,
      write: (write) => charge([write], 1, () => table.write(write)),
      transact: (writes) => charge(writes, 2, () => table.transact(writes)),
    },
  };
}
