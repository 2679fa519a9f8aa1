import { isDeepStrictEqual } from 'node:util';
import { scan, TEXT_SAMPLE_BYTES } from '../../content/identify/scan.js';
import { isTextual } from '../../content/identify/text.js';
import type { Fetch } from '../../content/inspector/inspector.js';
import { kindOf } from '../../content/kinds.js';
import { MiB } from '../../contract/limits.js';
import { log } from '../../platform/aws/log.js';
import {
  erase,
  head,
  put,
  read,
  unlessMissing,
  type ObjectHeaders,
} from '../../platform/storage/bucket.js';
import { copy, type Location } from '../../platform/storage/copy.js';
import { objectHeaders } from '../../platform/storage/headers.js';
import { derivedKey, originalKey, publicKey } from '../../platform/storage/keys.js';
import { randomToken } from '../../rules/file/ids.js';
import {
  commonFields,
  type FileFields,
  type PendingFile,
  type StoredFile,
} from '../../rules/file/record.js';
import { visibilityNow } from '../../rules/policy/checks.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import type { Needs } from '../services/services.js';
import { takesAnySize } from '../upload-modes/modes.js';
import { sourceOf } from './arrival.js';
import { checkArrivedSize, identifyUpload, judge, policiesOf } from './judge.js';

type Storing = Needs<'storage'>;
export type Staging = Needs<'storage' | 'inspector'>;

const PEEK_ABOVE = 16 * MiB;

/**
 * S3 sets an object's headers when it is copied, which is before its type is known. Wrong ones cost
 * a second copy, so for a large file the guess is made from its first bytes and not from its name.
 */
async function guessHeaders(
  services: Staging,
  file: PendingFile,
  size: number,
): Promise<ObjectHeaders> {
  if (size <= PEEK_ABOVE)
    return objectHeaders({ ...file, charset: isTextual(file.type) ? 'utf-8' : undefined });
  const { bucket, key } = sourceOf(services, file);
  const fetch: Fetch = (range) => read(bucket, key, range);
  const start = await fetch([0, TEXT_SAMPLE_BYTES - 1]);
  const sample = await scan([start], start.length);
  return objectHeaders(await identifyUpload(services, file, size, sample, fetch, true));
}

/** Gives the headers that the copy got, or undefined if no bytes have arrived. */
async function copyIncoming(
  services: Staging,
  file: PendingFile,
  to: Location,
): Promise<ObjectHeaders | undefined> {
  const from = sourceOf(services, file);
  // A large file is read and copied by ranges, which S3 refuses for ever where the declared size is wrong.
  const mustMeasure = file.size > PEEK_ABOVE || takesAnySize(file);
  const size = mustMeasure ? (await head(from.bucket, from.key))?.size : file.size;
  if (size === undefined) return undefined;
  if (mustMeasure) checkArrivedSize(policiesOf(services.settings, file)[1], file, size);
  const headers = await guessHeaders(services, file, size);
  await copy(from, to, size, headers);
  return headers;
}

/** Erases the objects that were staged under one name. Only for a name that no record has, or ever will. */
export async function discard(
  { storage }: Storing,
  file: Pick<FileFields, 'space' | 'id' | 'visibility'>,
  objectName: string,
): Promise<void> {
  await erase(storage.files, originalKey(file, objectName));
  if (file.visibility === 'public') await erase(storage.files, publicKey(file, objectName));
}

/** Waits for all, so that none is still on its way when a failure erases what they store. */
async function all(calls: Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(calls);
  await Promise.all(calls);
}

export interface Staged {
  /** A record that points to the objects. */
  file: StoredFile;
  /** Settles once a first copy with the wrong headers is gone. No record or link names it, so the verdict need not wait. */
  tidied?: Promise<unknown>;
}

/**
 * Checks an upload and puts its private objects in place, under the id `home`.
 * Undefined if no bytes have arrived. A refusal is thrown, and leaves nothing behind.
 */
export async function stage(
  services: Staging,
  file: PendingFile,
  home: string,
): Promise<Staged | undefined> {
  const owned = { ...file, id: home };
  const { files } = services.storage;
  const at = (objectName: string): Location => ({
    bucket: files,
    key: originalKey(owned, objectName),
  });
  const first = randomToken(20);
  let objectName = first;
  try {
    // The upload URL stays valid, so the incoming object may still change. Only a copy is safe to inspect.
    const guessed = await unlessMissing(copyIncoming(services, file, at(first)));
    if (!guessed) return undefined;

    const { type, charset, size, sha256, facts, derived, stripped } = await judge(
      services,
      file,
      files,
      at(first).key,
    );
    const headers = objectHeaders({ name: file.name, type, charset });
    const isCopiedAgain = !stripped && !isDeepStrictEqual(headers, guessed);
    if (stripped || isCopiedAgain) objectName = randomToken(20);
    await all([
      // A copy that holds a position has to be gone before the file is ready.
      ...(stripped
        ? [put(files, at(objectName).key, stripped, headers), erase(files, at(first).key)]
        : []),
      ...(isCopiedAgain ? [copy(at(first), at(objectName), size, headers)] : []),
      ...[...derived].map(([name, bytes]) =>
        put(files, derivedKey(owned, objectName, name), bytes),
      ),
    ]);
    const stored: StoredFile = {
      ...commonFields(owned),
      ...{ type, charset, size, sha256 },
      ...facts,
      examinedAt: kindOf(type) && services.now(),
      visibility: visibilityNow(policyNamed(services.settings, file.policy), file.visibility),
      view: 'ready',
      objectName,
      salt: randomToken(20),
    };
    if (!isCopiedAgain) return { file: stored };
    const tidied = erase(files, at(first).key).catch((error: unknown) =>
      log.warn('a spare copy was left to the sweeper', { error }),
    );
    return { file: stored, tidied };
  } catch (error) {
    for (const made of new Set([first, objectName])) await discard(services, owned, made);
    throw error;
  }
}
