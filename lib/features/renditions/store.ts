import { setTimeout as sleep } from 'node:timers/promises';
import { NeedsMoreTime, type Fetch } from '../../content/inspector/inspector.js';
import { Stopped } from '../../content/inspector/process.js';
import { Flaw } from '../../content/kind/kind.js';
import { masterFor } from '../../content/kind/masters.js';
import type { Rendition } from '../../content/kind/picture.js';
import { SECOND } from '../../contract/limits.js';
import { Problem, quote } from '../../contract/problem.js';
import { log } from '../../platform/aws/log.js';
import { leaseName, release, takeLease } from '../../platform/catalog/leases.js';
import { head, put, read, unlessMissing } from '../../platform/storage/bucket.js';
import { objectHeaders } from '../../platform/storage/headers.js';
import { derivedKey, originalKey, parseKey } from '../../platform/storage/keys.js';
import { pictureOf } from '../../rules/file/facts.js';
import type { StoredFile } from '../../rules/file/record.js';
import { fillIn } from '../../rules/policy/refusal.js';
import type { Needs } from '../services/services.js';
import { keepIfWanted } from './lease.js';
import { renditionName } from './rendition.js';
import { makeRoom, renditionsBeside } from './room.js';

type Storing = Needs<'storage' | 'inspector'>;

/** After this long the lease's holder is taken for dead. */
const LONGEST_WAIT = 12 * SECOND;
/** What that leaves of a request's 29 seconds, for making the rendition in the holder's place. */
const SECONDS_AFTER_WAITING = 13;

async function appears({ storage }: Storing, key: string): Promise<boolean> {
  for (const giveUpAt = Date.now() + LONGEST_WAIT; Date.now() < giveUpAt; await sleep(100)) {
    if (await head(storage.files, key)) return true;
  }
  return false;
}

/** Undefined where the file has been purged meanwhile. */
async function draw(
  { storage, inspector }: Storing,
  file: StoredFile,
  rendition: Rendition,
  master?: Buffer,
): Promise<Buffer | undefined> {
  const fetch: Fetch = (range) => read(storage.files, originalKey(file, file.objectName), range);
  const picture = pictureOf(file);
  try {
    return (
      picture && (await unlessMissing(inspector.render(file, picture, rendition, fetch, master)))
    );
  } catch (error) {
    const name = quote(file.name);
    if (error instanceof Flaw && error.code !== 'not_decoded')
      throw new Problem(error.code, fillIn(error.message, { name, ...error.values }));
    if (error instanceof NeedsMoreTime)
      throw new Problem(
        'too_many_requests',
        `This rendition of ${name} is still being made. Try again.`,
      );
    if (!(error instanceof Stopped || error instanceof Flaw)) throw error;
    throw new Problem(
      'limit_exceeded',
      `This rendition of ${name} cannot be made: ${error.message}.`,
    );
  }
}

/** False where the file has been purged meanwhile. */
async function make(
  services: Storing,
  file: StoredFile,
  rendition: Rendition,
  key: string,
  master?: Buffer,
): Promise<boolean> {
  const { storage } = services;
  const [output, earlier] = await Promise.all([
    draw(services, file, rendition, master),
    renditionsBeside(services, file, key),
  ]);
  if (!output) return false;
  await makeRoom(services, earlier, output.length);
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
 * `mayExist` is for a request that did not come by way of a miss in S3.
 */
export async function ensureRendition(
  services: Storing,
  file: StoredFile,
  rendition: Rendition,
  key: string,
  mayExist = false,
): Promise<boolean> {
  const { table, storage, inspector, now, grace } = services;
  const picture = pictureOf(file);
  if (!picture) return false;
  if (mayExist && (await head(storage.files, key))) return true;

  inspector.warm();
  const name = leaseName(file, key);
  const side = masterFor(picture, file.type, rendition);
  const [leased, master] = await Promise.all([
    takeLease(table, file.space, name, now() + grace),
    side
      ? unlessMissing(read(storage.files, derivedKey(file, file.objectName, String(side))))
      : undefined,
  ]);
  if (!leased && (await appears(services, key))) return true;
  const making = {
    ...services,
    inspector: leased ? inspector : inspector.hurried(SECONDS_AFTER_WAITING),
  };
  const made = await make(making, file, rendition, key, master).catch(async (error: unknown) => {
    // Nothing was stored, and the next request is to hear why without waiting for the lease.
    if (leased && error instanceof Problem) await release(table, file.space, name);
    throw error;
  });
  // Anyone can read a public rendition, so whether its file is still public is checked at once.
  return made && (parseKey(key)?.area !== 'public' || keepIfWanted(services, file.space, name));
}
