import { findRecord } from '../../platform/catalog/files.js';
import { parseLease, release } from '../../platform/catalog/leases.js';
import { erase } from '../../platform/storage/bucket.js';
import { parseKey } from '../../platform/storage/keys.js';
import { isPublic, isStored } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';
import { isEarlierRendition } from './leaf.js';

/** Erases a lease's rendition if its file was withdrawn or replaced while it was being made, and then gives false. */
export async function keepIfWanted(
  { table, storage }: Needs<'storage'>,
  space: string,
  name: string,
): Promise<boolean> {
  const { id, objectKey } = parseLease(name);
  const file = await findRecord(table, space, id);
  const place = parseKey(objectKey);
  const wanted =
    isStored(file) &&
    (place?.area !== 'public' || isPublic(file)) &&
    !isEarlierRendition(file, place?.leaf ?? '');
  if (!wanted) await erase(storage.files, objectKey);
  return wanted;
}

export async function endLease(
  services: Needs<'storage'>,
  space: string,
  name: string,
): Promise<void> {
  await keepIfWanted(services, space, name);
  await release(services.table, space, name);
}
