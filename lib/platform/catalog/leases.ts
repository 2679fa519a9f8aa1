import { dueAttributes, partitions, type Key } from './keys.js';
import type { Table } from './table.js';

const claimKey = (space: string, name: string): Key => ({ pk: partitions.claims(space), sk: name });

/** With the version, since a change to the file may remove a rendition that then has to be made again. */
export const claimName = (file: { id: string; version: number }, objectKey: string): string =>
  `${file.id} ${objectKey} ${file.version}`;

export function parseClaim(name: string): { id: string; objectKey: string } {
  const [id = '', objectKey = ''] = name.split(' ');
  return { id, objectKey };
}

/** Takes the right to make one rendition. The sweeper ends the claim when it is `due`. */
export const claim = (table: Table, space: string, name: string, due: number): Promise<boolean> =>
  table.write({
    put: { ...claimKey(space, name), ...dueAttributes(parseClaim(name).id, due) },
    condition: 'attribute_not_exists(pk)',
  });

export async function release(table: Table, space: string, name: string): Promise<void> {
  await table.write({ delete: claimKey(space, name) });
}
