import pMap from 'p-map';
import { findJob } from '../catalog/exports.js';
import { findExposed, findRecord } from '../catalog/files.js';
import { isPublic, isStored } from '../catalog/record.js';
import type { Table } from '../catalog/table.js';
import { parseRenditionLeaf } from '../images/rendition.js';
import type { ObjectFacts } from '../storage/bucket.js';
import { checkedKeys, parseIncomingKey, parseKey } from '../storage/keys.js';
import type { Storage } from '../storage/storage.js';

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
    return (await findJob(table, place.space, place.id))?.attempt !== place.leaf;
  const file = await (place.area === 'public'
    ? findExposed(table, place.id)
    : findRecord(table, place.space, place.id));
  if (!isStored(file) || (place.area === 'public' && !isPublic(file))) return true;
  return (
    place.leaf !== file.attempt &&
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
