import { DAY } from '../../contract/limits.js';
import { digest } from '../../rules/file/ids.js';
import type { FileFields } from '../../rules/file/record.js';
import { partitions } from './keys.js';
import type { Table, Write } from './table.js';

// The index of names lags, and cannot be made a condition. So an upload that minds a file of its name
// claims its path, in the transaction that stores it. After a day the index knows as much.

export interface Claim {
  /** The file that the last such upload of this path became. */
  holder?: string;
  /** Claims the path for a file, on condition that nobody has since it was read. */
  for(id: string, now: number): Write;
}

export async function readClaim(
  table: Table,
  { space, folder, name }: Pick<FileFields, 'space' | 'folder' | 'name'>,
): Promise<Claim> {
  const key = { pk: partitions.requests(space), sk: `path#${digest(`${folder}/${name}`, 32)}` };
  const item = await table.get(key);
  return {
    holder: item && String(item.holder),
    for: (holder, now) => ({
      put: { ...key, holder, expires: Math.floor((now + DAY) / 1000) },
      ...(item
        ? { condition: 'holder = :holder', values: { ':holder': item.holder } }
        : { condition: 'attribute_not_exists(pk)' }),
    }),
  };
}
