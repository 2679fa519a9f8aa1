import pMap from 'p-map';
import { findJob } from '../../platform/catalog/exports.js';
import { findExposed, findRecord } from '../../platform/catalog/files.js';
import type { Table } from '../../platform/catalog/table.js';
import type { ObjectFacts } from '../../platform/storage/bucket.js';
import { checkedKeys, parseIncomingKey, parseKey } from '../../platform/storage/keys.js';
import type { Storage } from '../../platform/storage/storage.js';
import { isPublic, isStored } from '../../rules/file/record.js';
import { parseRenditionLeaf } from '../renditions/rendition.js';

/** Keys that Stowage did not make are never orphans. */
async function isOrphan(table: Table, bucket: keyof Storage, key: string): Promise<boolean> {
  if (bucket === 'incoming') {
    const upload = parseIncomingKey(key);
    return (
      upload !== undefined && (await findRecord(table, upload.space, upload.id))?.view !== 'pending'
    );
  }
  const place = parseKey(key);
  if (!place) return false;
  if (place.area === 'exports')
    return (await findJob(table, place.space, place.id))?.objectName !== place.leaf;
  const file = await (place.area === 'public'
    ? findExposed(table, place.id)
    : findRecord(table, place.space, place.id));
  if (!isStored(file) || (place.area === 'public' && !isPublic(file))) return true;
  return (
    place.leaf !== file.objectName &&
    !checkedKeys(file).includes(key) &&
    !parseRenditionLeaf(file, place.leaf)
  );
}

/** The objects from before `cutoff` that no record points to. A younger one's record may be yet to come. */
export async function orphansAmong(
  table: Table,
  bucket: keyof Storage,
  objects: ObjectFacts[],
  cutoff: number,
): Promise<string[]> {
  const old = objects.filter((object) => object.modifiedAt <= cutoff);
  return (
    await pMap(old, async ({ key }) => ((await isOrphan(table, bucket, key)) ? [key] : []), {
      concurrency: 16,
    })
  ).flat();
}
