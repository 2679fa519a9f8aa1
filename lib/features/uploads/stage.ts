import { isDeepStrictEqual } from 'node:util';
import { identify, TEXT_SAMPLE_BYTES } from '../../content/identify/identify.js';
import { scan } from '../../content/identify/scan.js';
import { isTextual } from '../../content/identify/text.js';
import { createSource } from '../../content/kind/source.js';
import { MiB } from '../../contract/limits.js';
import {
  erase,
  put,
  read,
  unlessMissing,
  type ObjectHeaders,
} from '../../platform/storage/bucket.js';
import { copy } from '../../platform/storage/copy.js';
import { objectHeaders } from '../../platform/storage/headers.js';
import { derivedKey, incomingKey, originalKey, publicKey } from '../../platform/storage/keys.js';
import { randomToken } from '../../rules/file/ids.js';
import { commonFields, type PendingFile, type StoredFile } from '../../rules/file/record.js';
import { hasPublicCopy, makePublicCopy } from '../delivery/exposure.js';
import type { Needs } from '../services/services.js';
import { hintsOf, judge } from './judge.js';

type Storing = Needs<'storage'>;

const PEEK_ABOVE = 16 * MiB;

/** A copy gets its headers before it is read. A wrong guess costs a second copy, so a large file gets a look first. */
async function guessHeaders({ storage }: Storing, file: PendingFile): Promise<ObjectHeaders> {
  if (file.size <= PEEK_ABOVE)
    return objectHeaders({ ...file, charset: isTextual(file.type) ? 'utf-8' : undefined });
  const fetch = (range?: [number, number]): Promise<Buffer> =>
    read(storage.incoming, incomingKey(file), range);
  const head = await fetch([0, TEXT_SAMPLE_BYTES - 1]);
  const { notUtf8 } = await scan([head], 0);
  // A character that the range cut in two is not a sign of a legacy code page.
  const sample = { head, notUtf8: notUtf8 && notUtf8.length > 3 ? notUtf8 : undefined };
  return objectHeaders(await identify(sample, createSource(head, file.size, fetch), hintsOf(file)));
}

/** Erases what one attempt made. Only for an attempt that no record points to, or ever will. */
export async function discard(
  { storage }: Storing,
  file: PendingFile,
  attempt: string,
): Promise<void> {
  await erase(storage.files, originalKey(file, attempt));
  if (file.visibility === 'public') await erase(storage.files, publicKey(file, attempt));
}

/**
 * Checks an upload and puts all its objects in place. Gives the record that is to point to them,
 * or undefined if no bytes have arrived. A refusal is thrown, and leaves nothing behind.
 */
export async function stage(services: Storing, file: PendingFile): Promise<StoredFile | undefined> {
  const { incoming, files } = services.storage;
  const at = (attempt: string): { bucket: typeof files; key: string } => ({
    bucket: files,
    key: originalKey(file, attempt),
  });
  const first = randomToken(20);
  let attempt = first;
  try {
    // The upload URL stays valid, so the incoming object may still change. Only a copy is safe to inspect.
    const guessed = await unlessMissing(
      guessHeaders(services, file).then(async (headers) => {
        await copy({ bucket: incoming, key: incomingKey(file) }, at(first), file.size, headers);
        return headers;
      }),
    );
    if (!guessed) return undefined;

    const { type, charset, size, sha256, facts, derived } = await judge(
      services.settings,
      file,
      files,
      at(first).key,
    );
    const headers = objectHeaders({ name: file.name, type, charset });
    if (!isDeepStrictEqual(headers, guessed)) {
      attempt = randomToken(20);
      await copy(at(first), at(attempt), size, headers);
      await erase(files, at(first).key);
    }
    const stored: StoredFile = {
      ...commonFields(file),
      ...{ type, charset, size, sha256 },
      ...facts,
      view: 'ready',
      attempt,
      salt: randomToken(20),
    };
    for (const [name, bytes] of derived) await put(files, derivedKey(file, attempt, name), bytes);
    // Its key holds the attempt's name, which nobody learns before the record is stored.
    if (hasPublicCopy(services, stored)) await makePublicCopy(services, stored);
    return stored;
  } catch (error) {
    for (const made of new Set([first, attempt])) await discard(services, file, made);
    throw error;
  }
}
