import { setTimeout as sleep } from 'node:timers/promises';
import type { Kind, Original } from '../../content/kind/kind.js';
import type { Rendition } from '../../content/kind/picture.js';
import { createSource } from '../../content/kind/source.js';
import { kindOf } from '../../content/kinds.js';
import { SECOND } from '../../contract/limits.js';
import { log } from '../../platform/aws/log.js';
import { leaseName, takeLease } from '../../platform/catalog/leases.js';
import { head, put, read, unlessMissing } from '../../platform/storage/bucket.js';
import { objectHeaders } from '../../platform/storage/headers.js';
import { derivedKey, originalKey, parseKey } from '../../platform/storage/keys.js';
import { pictureOf } from '../../rules/file/facts.js';
import type { StoredFile } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';
import { keepIfWanted } from './lease.js';
import { renditionName } from './rendition.js';

type Storing = Needs<'storage'>;

/** After this long the lease's holder is taken for dead. */
const LONGEST_WAIT = 12 * SECOND;

async function appears({ storage }: Storing, key: string): Promise<boolean> {
  for (const giveUpAt = Date.now() + LONGEST_WAIT; Date.now() < giveUpAt; await sleep(100)) {
    if (await head(storage.files, key)) return true;
  }
  return false;
}

function originalOf({ storage }: Storing, file: StoredFile): Original {
  const key = originalKey(file, file.objectName);
  const source = createSource(Buffer.alloc(0), file.size, (range) =>
    read(storage.files, key, range),
  );
  return { source, type: file.type, charset: file.charset };
}

/** False where the file has been purged meanwhile. */
async function make(
  services: Storing,
  kind: Kind,
  file: StoredFile,
  rendition: Rendition,
  key: string,
  derived?: Buffer,
): Promise<boolean> {
  const { storage } = services;
  const basis = derived ? { derived } : { original: originalOf(services, file) };
  const output = await unlessMissing(kind.render(basis, file, rendition));
  if (!output) return false;
  await put(
    storage.files,
    key,
    output,
    objectHeaders({ name: renditionName(file, rendition), type: `image/${rendition.format}` }),
  );
  log.info('rendered', { id: file.id, ...rendition, bytes: output.length });
  return true;
}

/**
 * Sees to it that a rendition is in S3. Of many requests at once, one takes a lease and makes it, and the
 * rest wait. The lease stays until the sweeper has checked that the rendition is still wanted.
 */
export async function ensureRendition(
  services: Storing,
  file: StoredFile,
  rendition: Rendition,
  key: string,
): Promise<boolean> {
  const { table, storage, now, grace } = services;
  const kind = pictureOf(file) && kindOf(file.type);
  if (!kind) return false;
  // Without a CDN every request comes here, not just the first.
  if (!services.settings.cdn && (await head(storage.files, key))) return true;

  const name = leaseName(file, key);
  const derivedName = kind.derivedFor(file, rendition);
  const [leased, derived] = await Promise.all([
    takeLease(table, file.space, name, now() + grace),
    derivedName
      ? unlessMissing(read(storage.files, derivedKey(file, file.objectName, derivedName)))
      : undefined,
  ]);
  if (!leased && (await appears(services, key))) return true;
  const made = await make(services, kind, file, rendition, key, derived);
  // Anyone can read a public rendition, so whether its file is still public is checked at once.
  return made && (parseKey(key)?.area !== 'public' || keepIfWanted(services, file.space, name));
}
