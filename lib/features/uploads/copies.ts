import type { CopyRequest } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import { fileNotFound, Problem, type ProblemCode } from '../../contract/problem.js';
import type { DeclaredFile } from '../../contract/upload.js';
import { requireScope, type Caller } from '../../rules/access/caller.js';
import {
  revisionOf,
  type LiveFile,
  type Revision,
  type StoredFile,
} from '../../rules/file/record.js';
import { revisionNumbered } from '../../rules/file/revisions.js';
import { wrongState } from '../../rules/file/states.js';
import { visibilityNow } from '../../rules/policy/checks.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { getFile } from '../access/find.js';
import type { Needs } from '../services/services.js';
import { queueOrLeave } from './arrival.js';
import { startUploads, type Idempotency } from './start.js';
import { awaitVerdicts } from './verdicts.js';

// A copy and a restored revision are uploads whose bytes are stored already, and pass the same checks.

type Copying = Needs<'storage' | 'arrivals'>;

async function readyFile(services: Needs, caller: Caller, id: string): Promise<StoredFile> {
  requireScope(caller, 'read');
  const file = await getFile(services, caller, id);
  if (file.view === 'ready') return file;
  throw wrongState(file, 'its bytes cannot be used');
}

/** Gives the file once it is ready, or as pending when the time is up. It throws a refusal. */
async function uploadFrom(
  services: Copying,
  caller: Caller,
  source: StoredFile,
  content: Revision,
  labels: Omit<DeclaredFile, 'size'>,
  idempotency?: Idempotency,
): Promise<LiveFile> {
  const { size, type, charset, objectName } = content;
  const declared = { ...labels, size, type: charset ? `${type}; charset=${charset}` : type };
  const request = { policy: source.policy, files: [declared], from: { id: source.id, objectName } };
  const [started = fileNotFound(source.id)] = await startUploads(
    services,
    caller,
    request,
    idempotency,
  );
  if (started instanceof Problem) throw started;
  if (started.view === 'pending') await queueOrLeave(services, started);
  const file =
    (await awaitVerdicts(services, caller.space, [started.id], limits.waitSeconds)).get(
      started.id,
    ) ?? started;
  // Only a problem's code is ever stored as a refusal's.
  if (file.view === 'rejected')
    throw new Problem(file.error.code as ProblemCode, file.error.detail);
  return file;
}

export async function copyFile(
  services: Copying,
  caller: Caller,
  id: string,
  request: CopyRequest,
  idempotency?: Idempotency,
): Promise<LiveFile> {
  const source = await readyFile(services, caller, id);
  const { name, folder, tags, meta, focus } = source;
  const visibility = visibilityNow(
    policyNamed(services.settings, source.policy),
    source.visibility,
  );
  const labels = {
    name,
    folder,
    tags,
    meta,
    focus,
    visibility,
    ...request,
    expiresIn: request.expiresIn ?? undefined,
  };
  return uploadFrom(
    services,
    caller,
    source,
    revisionNumbered(source, revisionOf(source)),
    labels,
    idempotency,
  );
}

/** The earlier content becomes the next revision, with the name that it had. */
export async function restoreRevision(
  services: Copying,
  caller: Caller,
  id: string,
  number: string,
  idempotency?: Idempotency,
): Promise<LiveFile> {
  const file = await readyFile(services, caller, id);
  const content = revisionNumbered(file, number);
  return uploadFrom(
    services,
    caller,
    file,
    content,
    { name: content.name, replaces: file.id },
    idempotency,
  );
}
