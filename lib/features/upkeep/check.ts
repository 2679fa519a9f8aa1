import { auditTable, type Discrepancy } from '../../platform/catalog/audit.js';
import { findRecord } from '../../platform/catalog/files.js';
import { everyObject, remove, undelete } from '../../platform/storage/bucket.js';
import { checkedKeys, originalKey, parseKey, publicKey } from '../../platform/storage/keys.js';
import { isLive, isStored, type FileRecord } from '../../rules/file/record.js';
import { revisionsOf } from '../../rules/file/revisions.js';
import { hasPublicCopy, syncExposure, type Exposing } from '../delivery/exposure.js';
import { auditIndex } from '../indexing/audit.js';
import type { Services } from '../services/services.js';
import { straysAmong } from './orphans.js';
import { ORPHAN_AGE } from './sweep.js';

export type Checking = Exposing & Pick<Services, 'table' | 'now'>;

export interface Finding extends Omit<Discrepancy, 'repair' | 'loses'> {
  repaired: boolean;
}

function objectFindings(
  services: Checking,
  file: FileRecord,
  sizes: Map<string, number>,
): Discrepancy[] {
  const { table, storage } = services;
  const findings: Discrepancy[] = [];
  for (const key of checkedKeys(file)) {
    if (!sizes.has(key))
      findings.push({
        kind: 'object',
        detail: `${key} is missing`,
        repair: () => undelete(storage.files, key),
      });
  }
  if (!isStored(file)) return findings;
  for (const { objectName, size } of revisionsOf(file)) {
    const key = originalKey(file, objectName);
    if ((sizes.get(key) ?? size) !== size)
      findings.push({ kind: 'object', detail: `${key} is not ${size} bytes long` });
  }
  if (hasPublicCopy(services, file) && !sizes.has(publicKey(file, file.objectName))) {
    const repair = async (): Promise<void> =>
      void (await syncExposure(services, (await findRecord(table, file.space, file.id)) ?? file));
    findings.push({
      kind: 'exposure',
      detail: `the public file ${file.id} has no public copy`,
      repair,
    });
  }
  return findings;
}

async function compare(
  services: Checking,
): Promise<{ files: FileRecord[]; findings: Discrepancy[] }> {
  const { table, storage } = services;
  const { files, indexed, findings } = await auditTable(table);
  const bySpace = new Map(indexed.map((space): [string, FileRecord[]] => [space, []]));
  for (const file of files) bySpace.get(file.space)?.push(file);
  for (const [space, own] of bySpace) findings.push(...(await auditIndex(services, space, own)));
  const stored = files.filter(isStored);
  const sizes = new Map<string, number>();
  const known = new Set(files.flatMap(checkedKeys));
  const ids = new Set(stored.map((file) => file.id));
  for (const bucket of ['incoming', 'files'] as const) {
    for await (const objects of everyObject(storage[bucket])) {
      for (const { key, size } of objects) sizes.set(key, size);
      // What lies on the public path of a settled file that is not public is wrong at any age.
      const exposed = objects.filter(
        ({ key }) => parseKey(key)?.area === 'public' && ids.has(parseKey(key)?.id ?? ''),
      );
      const others = objects.filter(
        (object) => !known.has(object.key) && !exposed.includes(object),
      );
      const groups = [
        ['exposure', exposed, Infinity],
        ['orphan', others, services.now() - ORPHAN_AGE],
      ] as const;
      for (const [kind, candidates, cutoff] of groups) {
        const { orphans, unrecorded } = await straysAmong(table, bucket, candidates, cutoff);
        const finding = (key: string): Discrepancy => ({
          kind,
          detail: `no record points to ${key} in the ${bucket} bucket`,
          repair: () => remove(storage[bucket], key),
        });
        findings.push(
          ...orphans.map(finding),
          ...unrecorded.map((key) => ({ ...finding(key), loses: parseKey(key)?.id })),
        );
      }
    }
  }
  return {
    files,
    findings: [...findings, ...files.flatMap((file) => objectFindings(services, file, sizes))],
  };
}

export interface CheckOptions {
  repair: boolean;
  /** Asked before the repair removes the bytes of more than a few files. Without it, those stay. */
  mayRemove?: (files: number) => Promise<boolean>;
}

/** A crash can leave this many. More are a sign that the table is the wrong one, or was restored. */
const FEW_FILES = 3;

/** Compares everything that is stored with the records. A scan is no snapshot, so only what two in a row find counts. */
export async function check(
  services: Checking,
  { repair, mayRemove }: CheckOptions,
): Promise<{ files: number; findings: Finding[] }> {
  const first = await compare(services);
  const second = first.findings.length > 0 ? await compare(services) : first;
  const seen = new Set(first.findings.map(({ detail }) => detail));
  const lasting = second.findings.filter(({ detail }) => seen.has(detail));

  const files = second.files.filter(isLive).length;
  const losses = new Set(lasting.flatMap(({ loses }) => loses ?? [])).size;
  // Beside a table with no files at all, even one is suspect.
  const areFew = losses <= Math.min(FEW_FILES, files);
  const mayLose = repair && (areFew || (await mayRemove?.(losses)) === true);
  const findings: Finding[] = [];
  for (const { repair: mend, loses, ...finding } of lasting) {
    const isAllowed = loses === undefined ? repair : mayLose;
    findings.push({
      ...finding,
      repaired: isAllowed && mend !== undefined && (await mend()) !== false,
    });
  }
  return { files, findings };
}
