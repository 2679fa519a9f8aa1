import { dueAttributes, partitions, type Key } from './keys.js';
import type { Table } from './table.js';

const leaseKey = (space: string, name: string): Key => ({ pk: partitions.leases(space), sk: name });

/** It has the file's version in it: a change may remove the rendition, and making it again takes a new lease. */
export const leaseName = (file: { id: string; version: number }, objectKey: string): string =>
  `${file.id} ${objectKey} ${file.version}`;

export function parseLease(name: string): { id: string; objectKey: string } {
  const [id = '', objectKey = ''] = name.split(' ');
  return { id, objectKey };
}

/** Takes the right to make one rendition. The sweeper ends the lease when it is `due`. */
export const takeLease = (
  table: Table,
  space: string,
  name: string,
  due: number,
): Promise<boolean> =>
  table.write({
    put: { ...leaseKey(space, name), ...dueAttributes(parseLease(name).id, due) },
    condition: 'attribute_not_exists(pk)',
  });

export async function release(table: Table, space: string, name: string): Promise<void> {
  await table.write({ delete: leaseKey(space, name) });
}
