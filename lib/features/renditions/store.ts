import { setTimeout as sleep } from 'node:timers/promises';
import { masterFor } from '../../content/kind/picture.js';
import { SECOND } from '../../contract/limits.js';
import { log } from '../../platform/aws/log.js';
import { claim, claimName } from '../../platform/catalog/leases.js';
import { head, put, read, unlessMissing } from '../../platform/storage/bucket.js';
import { objectHeaders } from '../../platform/storage/headers.js';
import { masterKey, originalKey, parseKey } from '../../platform/storage/keys.js';
import type { ImageFacts, StoredFile } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';
import { keepIfWanted } from './lease.js';
import { renditionName, type Rendition } from './rendition.js';

type Storing = Needs<'storage'>;

/** After this long the claim's holder is taken for dead. */
const LONGEST_WAIT = 12 * SECOND;

async function appears({ storage }: Storing, key: string): Promise<boolean> {
  for (const giveUpAt = Date.now() + LONGEST_WAIT; Date.now() < giveUpAt; await sleep(100)) {
    if (await head(storage.files, key)) return true;
  }
  return false;
}

/** False where the file has been purged meanwhile. */
async function make(
  { storage }: Storing,
  file: StoredFile,
  image: ImageFacts,
  rendition: Rendition,
  key: string,
  master?: Buffer,
): Promise<boolean> {
  const { type, charset } = file;
  // A request that only redirects does not pay for loading sharp.
  const [{ render }, bytes] = await Promise.all([
    import('../../content/kind/encode.js'),
    master ?? unlessMissing(read(storage.files, originalKey(file, file.attempt))),
  ]);
  if (!bytes) return false;
  const output = await render(
    master ? { master } : { original: bytes, type, charset },
    image,
    rendition,
  );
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
 * Sees to it that a rendition is in S3. Of many requests at once, one claims and makes it, and the
 * rest wait. The claim stays until the sweeper has checked that the rendition is still wanted.
 */
export async function ensureRendition(
  services: Storing,
  file: StoredFile,
  rendition: Rendition,
  key: string,
): Promise<boolean> {
  const { table, storage, now, grace } = services;
  if (!file.image) return false;
  // Without a CDN every request comes here, not just the first.
  if (!services.settings.cdn && (await head(storage.files, key))) return true;

  const name = claimName(file, key);
  const side = masterFor(file.image, rendition);
  const [claimed, master] = await Promise.all([
    claim(table, file.space, name, now() + grace),
    side ? unlessMissing(read(storage.files, masterKey(file, file.attempt, side))) : undefined,
  ]);
  if (!claimed && (await appears(services, key))) return true;
  const made = await make(services, file, file.image, rendition, key, master);
  // What is public cannot wait for the sweeper.
  return made && (parseKey(key)?.area !== 'public' || keepIfWanted(services, file.space, name));
}
