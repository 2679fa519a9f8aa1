import { setTimeout as sleep } from 'node:timers/promises';
import { log } from '../aws/log.js';
import { claim, claimName } from '../catalog/claims.js';
import type { StoredFile } from '../catalog/record.js';
import { SECOND } from '../contract/limits.js';
import { objectHeaders } from '../delivery/headers.js';
import type { Needs } from '../services.js';
import { head, put, read, unlessMissing } from '../storage/bucket.js';
import { masterKey, originalKey } from '../storage/keys.js';
import { closeClaim } from './claim.js';
import { renditionName, type Rendition } from './rendition.js';

const LONGEST_WAIT = 25 * SECOND;

async function make(
  { storage }: Needs<'storage'>,
  file: StoredFile,
  rendition: Rendition,
  key: string,
): Promise<void> {
  const { image, type, charset, attempt } = file;
  if (!image) return;
  // A request that only redirects does not pay for loading sharp.
  const { fitsMaster, render } = await import('./render.js');
  const master = fitsMaster(image, rendition);
  const [made, bytes] = await Promise.all([
    head(storage.files, key),
    unlessMissing(read(storage.files, (master ? masterKey : originalKey)(file, attempt))),
  ]);
  if (made || !bytes) return;
  const output = await render(
    master ? { master: bytes } : { original: bytes, type, charset },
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
}

/** Sees to it that a rendition is in S3. Of many requests at once, one makes it and the rest wait. */
export async function ensureRendition(
  services: Needs<'storage'>,
  file: StoredFile,
  rendition: Rendition,
  key: string,
): Promise<boolean> {
  const { table, storage, now, grace } = services;
  const name = claimName(file.id, key);
  // Without a CDN every request comes here, not just the first.
  if (!services.settings.cdn && (await head(storage.files, key))) return true;
  for (
    const giveUpAt = Date.now() + LONGEST_WAIT;
    !(await claim(table, file.space, name, now(), now() + grace));
  ) {
    await sleep(100);
    if (await head(storage.files, key)) return true;
    if (Date.now() > giveUpAt) throw new Error('Another request is still making this rendition.');
  }
  try {
    await make(services, file, rendition, key);
  } catch (error) {
    await closeClaim(services, file.space, name);
    throw error;
  }
  return closeClaim(services, file.space, name);
}
