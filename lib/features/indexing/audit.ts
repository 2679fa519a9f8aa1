import { createHash } from 'node:crypto';
import type { Discrepancy } from '../../platform/catalog/audit.js';
import { readMarks } from '../../platform/catalog/journal.js';
import { readManifest, type Manifest, type SegmentFacts } from '../../platform/catalog/manifest.js';
import { readDeadRows } from '../../platform/search/dead-rows.js';
import { idIn, readEntries, stampIn, stampOf } from '../../platform/search/entries.js';
import { Damaged, type Shelf } from '../../platform/search/objects.js';
import { open } from '../../platform/storage/bucket.js';
import { indexKey } from '../../platform/storage/keys.js';
import type { FileRecord } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';
import { isIndexed } from './indexed.js';
import { discardIndex } from './upkeep.js';

type Auditing = Pick<Needs<'storage'>, 'table' | 'storage' | 'now'>;

/** One rebuilding puts them all right, so there is no point in naming more. */
const MOST_NAMED = 10;

async function checkBytes(
  { bucket, space }: Shelf,
  { name, checksums }: SegmentFacts,
): Promise<void> {
  const hash = createHash('sha256');
  for await (const piece of (await open(bucket, indexKey(space, name))).body)
    hash.update(piece as Buffer);
  if (!hash.digest('base64url').startsWith(checksums.whole)) throw new Damaged(name);
}

/** By id. A file that is in the index twice has both its stamps, and so agrees with no record. */
async function stampsIn(shelf: Shelf, manifest: Manifest): Promise<Map<string, string>> {
  const deadRows = await readDeadRows(shelf, manifest.deadRows);
  const stamps = new Map<string, string>();
  for (const segment of manifest.segments) {
    const dead = new Set(deadRows.get(segment.name));
    for (const [row, entry] of (await readEntries(shelf, segment)).entries())
      if (!dead.has(row)) stamps.set(idIn(entry), (stamps.get(idIn(entry)) ?? '') + stampIn(entry));
    await checkBytes(shelf, segment);
  }
  return stamps;
}

async function differences(
  { table, storage }: Auditing,
  space: string,
  files: FileRecord[],
): Promise<string[]> {
  const marked = new Set((await readMarks(table, space, Infinity)).map(({ id }) => id));
  const manifest = await readManifest(table, space);
  const held = await stampsIn({ bucket: storage.files, space }, manifest);
  const wanted = new Map(files.filter(isIndexed).map((file) => [file.id, stampOf(file)]));
  return [...new Set([...wanted.keys(), ...held.keys()])]
    .filter((id) => !marked.has(id) && (manifest.builtTo === undefined || id <= manifest.builtTo))
    .filter((id) => wanted.get(id) !== held.get(id))
    .slice(0, MOST_NAMED)
    .map((id) => `the search index does not agree with the table about ${id}`);
}

/** Compares a space's index with its records. One that is behind or not yet built is no fault. */
export async function auditIndex(
  services: Auditing,
  space: string,
  files: FileRecord[],
): Promise<Discrepancy[]> {
  const details = await differences(services, space, files).catch((error: unknown) => {
    if (error instanceof Damaged) return [`${indexKey(space, error.object)} is missing or damaged`];
    throw error;
  });
  let discarded: Promise<boolean> | undefined;
  const repair = (): Promise<boolean> => (discarded ??= discardIndex(services, space));
  return details.map((detail) => ({ kind: 'search', detail, repair }));
}
