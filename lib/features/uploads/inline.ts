import pMap from 'p-map';
import { limits, SECOND } from '../../contract/limits.js';
import { checkBatchSize, Problem } from '../../contract/problem.js';
import type { DeclaredFile, UploadRequest } from '../../contract/upload.js';
import { put } from '../../platform/storage/bucket.js';
import { incomingKey } from '../../platform/storage/keys.js';
import type { Caller } from '../../rules/access/caller.js';
import type { LiveFile } from '../../rules/file/record.js';
import { isIn } from '../../rules/lifecycle/phase.js';
import { sizeMismatch } from '../../rules/policy/checks.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import type { Needs } from '../services/services.js';
import type { Idempotency } from './repeats.js';
import { startUploads } from './start.js';
import { awaitVerdicts } from './verdicts.js';

export interface InlineFile {
  declared: DeclaredFile;
  bytes: Buffer | Problem;
}

export interface InlineUpload {
  policy?: string;
  onConflict?: UploadRequest['onConflict'];
  files: InlineFile[];
}

/** Sends the bytes the way of any other upload, and waits for the verdicts. */
export async function uploadInline(
  services: Needs<'storage'>,
  caller: Caller,
  { policy, onConflict, files: given }: InlineUpload,
  idempotency?: Idempotency,
): Promise<(LiveFile | Problem)[]> {
  // Counted from here, or slow storage and a whole wait together would outlast the function.
  const deadline = services.now() + limits.waitSeconds * SECOND;
  checkBatchSize(given.length, 'files');
  const rules = policyNamed(services.settings, policy ?? 'default');
  const files = given.map(({ declared, bytes }): InlineFile => {
    const { name, size } = declared;
    const differs = !(bytes instanceof Problem) && size !== undefined && size !== bytes.length;
    return {
      declared,
      bytes: differs
        ? sizeMismatch(rules, name.slice(0, limits.nameLength).toWellFormed(), size, bytes.length)
        : bytes,
    };
  });
  const readable = files.flatMap(({ declared, bytes }) =>
    bytes instanceof Problem ? [] : [{ declared, bytes }],
  );
  const declared = readable.map(({ declared, bytes }) => ({
    ...declared,
    size: declared.size ?? bytes.length,
  }));
  const started = await startUploads(
    services,
    caller,
    { policy, onConflict, mode: 'put', files: declared },
    idempotency,
  );

  const store = async (file: LiveFile | Problem, at: number): Promise<string[]> => {
    if (file instanceof Problem) return [];
    if (isIn(file, 'awaitingBytes', 'stuck'))
      await put(
        services.storage.incoming,
        incomingKey(file),
        readable[at]?.bytes ?? Buffer.alloc(0),
      );
    return [file.id];
  };
  const ids = (await pMap(started, store, { concurrency: 16 })).flat();
  const secondsLeft = (deadline - services.now()) / SECOND;
  const settled = await awaitVerdicts(services, caller, ids, secondsLeft);
  // A file that has settled outside the token's rule for reading is shown as it was declared.
  const results = started.map((file) =>
    file instanceof Problem ? file : (settled.get(file.id) ?? file),
  );
  return files.flatMap(({ bytes }) => (bytes instanceof Problem ? [bytes] : results.splice(0, 1)));
}
