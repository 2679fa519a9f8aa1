import { dueAttributes, partitions, type Key } from './keys.js';
import type { Table } from './table.js';

/** A claim is named `<file id> <object key>`. */
const claimKey = (space: string, name: string): Key => ({ pk: partitions.claims(space), sk: name });

export const claimName = (id: string, objectKey: string): string => `${id} ${objectKey}`;

export function parseClaim(name: string): { id: string; objectKey: string } {
  const [id = '', objectKey = ''] = name.split(' ');
  return { id, objectKey };
}

/** Takes the right to make one rendition until `due`. If its holder dies, the sweeper tidies up after it. */
export const claim = (
  table: Table,
  space: string,
  name: string,
  now: number,
  due: number,
): Promise<boolean> =>
  table.write({
    put: { ...claimKey(space, name), ...dueAttributes(parseClaim(name).id, due) },
    condition: 'attribute_not_exists(pk) OR due < :now',
    values: { ':now': now },
  });

export async function release(table: Table, space: string, name: string): Promise<void> {
  await table.write({ delete: claimKey(space, name) });
}
