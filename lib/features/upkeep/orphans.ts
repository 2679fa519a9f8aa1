import pMap from 'p-map';
import { findExport } from '../../platform/catalog/exports.js';
import { findExposed, findRecord } from '../../platform/catalog/files.js';
import { readManifest } from '../../platform/catalog/manifest.js';
import type { Table } from '../../platform/catalog/table.js';
import type { ObjectFacts } from '../../platform/storage/bucket.js';
import {
  checkedKeys,
  parseIncomingKey,
  parseIndexKey,
  parseKey,
} from '../../platform/storage/keys.js';
import type { Storage } from '../../platform/storage/storage.js';
import { isPublic, isStored } from '../../rules/file/record.js';
import { isPending } from '../../rules/lifecycle/phase.js';
import { isInUse } from '../indexing/upkeep.js';
import { isCurrentRendition } from '../renditions/leaf.js';

export interface Strays {
  /** Objects that a record says are not its file's, and unchecked uploads and exports that nothing waits for. */
  orphans: string[];
  /**
   * Objects of a file that the table has no checked bytes of. The table may be empty, wrong or
   * restored from a backup, so these may be the only copy. Only an operator may remove them.
   */
  unrecorded: string[];
}

/** Undefined for an object that is in use, or that Stowage did not make. */
async function classify(
  table: Table,
  bucket: keyof Storage,
  key: string,
  cutoff: number,
): Promise<keyof Strays | undefined> {
  if (bucket === 'incoming') {
    const upload = parseIncomingKey(key);
    const isAwaited = !upload || isPending(await findRecord(table, upload.space, upload.id));
    return isAwaited ? undefined : 'orphans';
  }
  const inIndex = parseIndexKey(key);
  if (inIndex)
    return isInUse(await readManifest(table, inIndex.space), inIndex.name) ? undefined : 'orphans';
  const place = parseKey(key);
  if (!place) return undefined;
  if (place.area === 'exports')
    return (await findExport(table, place.space, place.id))?.objectName === place.leaf
      ? undefined
      : 'orphans';

  const file = await (place.area === 'public'
    ? findExposed(table, place.id)
    : findRecord(table, place.space, place.id));
  if (!file) return 'unrecorded';
  if (checkedKeys(file).includes(key)) return undefined;
  // Until its deadline, the file may yet be settled, and its record then decides.
  if (isPending(file))
    return (file.reviewBy ?? file.upload.deadline) < cutoff ? 'unrecorded' : undefined;
  if (!isStored(file) || (place.area === 'public' && !isPublic(file))) return 'orphans';
  const isOwn = place.leaf === file.objectName || isCurrentRendition(file, place.leaf);
  return isOwn ? undefined : 'orphans';
}

/** The objects from before `cutoff` that no record points to. A younger one's record may be yet to come. */
export async function straysAmong(
  table: Table,
  bucket: keyof Storage,
  objects: ObjectFacts[],
  cutoff: number,
): Promise<Strays> {
  const keys = objects.filter((object) => object.modifiedAt <= cutoff).map(({ key }) => key);
  const found = await pMap(keys, (key) => classify(table, bucket, key, cutoff), {
    concurrency: 16,
  });
  const those = (name: keyof Strays): string[] => keys.filter((_, at) => found[at] === name);
  return { orphans: those('orphans'), unrecorded: those('unrecorded') };
}
