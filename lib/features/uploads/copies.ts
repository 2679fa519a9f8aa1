import type { CopyRequest } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import { fileNotFound, Problem, type ProblemCode } from '../../contract/problem.js';
import { hasScope, requireScope, type Caller } from '../../rules/access/caller.js';
import {
  labelsOf,
  revisionOf,
  type LiveFile,
  type Revision,
  type StoredFile,
} from '../../rules/file/record.js';
import { revisionNumbered } from '../../rules/file/revisions.js';
import { isIn, wrongState } from '../../rules/lifecycle/phase.js';
import { visibilityNow } from '../../rules/policy/checks.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { getFile } from '../access/find.js';
import type { Needs } from '../services/services.js';
import type { Declared } from './admit.js';
import { queueOrLeave } from './arrival.js';
import { startUploads, type Idempotency } from './start.js';
import { awaitVerdicts } from './verdicts.js';

// A copy and a restored revision are uploads whose bytes are stored already, and pass the same checks.

type Copying = Needs<'storage' | 'arrivals'>;

interface Conditions {
  idempotency?: Idempotency;
  /** The ETag that a file has to have for a revision to be restored. */
  ifMatch?: string;
}

async function readyFile(services: Needs, caller: Caller, id: string): Promise<StoredFile> {
  requireScope(caller, 'read');
  const file = await getFile(services, caller, id);
  if (isIn(file, 'ready')) return file;
  throw wrongState(file, 'its bytes cannot be used');
}

/** Gives the file once it is ready, or as pending when the time is up. It throws a refusal. */
async function uploadFrom(
  services: Copying,
  caller: Caller,
  source: StoredFile,
  content: Revision,
  labels: Omit<Declared, 'size'>,
  { idempotency, ifMatch }: Conditions,
): Promise<LiveFile> {
  const { size, type, charset, objectName } = content;
  const declared = { ...labels, size, type: charset ? `${type}; charset=${charset}` : type };
  const request = {
    policy: source.policy,
    files: [declared],
    from: { id: source.id, objectName },
    ifMatch,
  };
  const [started = fileNotFound(source.id)] = await startUploads(
    services,
    caller,
    request,
    idempotency,
  );
  if (started instanceof Problem) throw started;
  if (isIn(started, 'copying')) await queueOrLeave(services, started);
  const file =
    (await awaitVerdicts(services, caller, [started.id], limits.waitSeconds)).get(started.id) ??
    started;
  // Only a problem's code is ever stored as a refusal's.
  if (isIn(file, 'rejected')) throw new Problem(file.error.code as ProblemCode, file.error.detail);
  return file;
}

/** A copy of a file that is kept is kept too. Otherwise its policy's `expiresIn` counts anew, unless it asks for another. */
function expiryOfCopy(
  { settings }: Needs,
  caller: Caller,
  source: StoredFile,
  { expiresIn }: CopyRequest,
): Declared['expiresIn'] {
  if (source.expiresAt === undefined) return expiresIn ?? null;
  const most = policyNamed(settings, source.policy)?.expiresIn;
  // A token that may write could clear the copy's expiry with a patch anyway.
  if (expiresIn === null && most && caller.strict && !hasScope(caller, 'write'))
    throw new Problem(
      'invalid_request',
      `expiresIn is null, but without the scope "write" the policy "${source.policy}" allows at most ${most} seconds.`,
      { param: 'expiresIn' },
    );
  return expiresIn;
}

export async function copyFile(
  services: Copying,
  caller: Caller,
  id: string,
  request: CopyRequest,
  idempotency?: Idempotency,
): Promise<LiveFile> {
  const source = await readyFile(services, caller, id);
  const visibility = visibilityNow(
    policyNamed(services.settings, source.policy),
    source.visibility,
  );
  const labels = {
    name: source.name,
    ...labelsOf(source),
    visibility,
    ...request,
    expiresIn: expiryOfCopy(services, caller, source, request),
  };
  return uploadFrom(
    services,
    caller,
    source,
    revisionNumbered(source, revisionOf(source)),
    labels,
    { idempotency },
  );
}

/** The earlier content becomes the next revision, with the name that it had. */
export async function restoreRevision(
  services: Copying,
  caller: Caller,
  id: string,
  number: string,
  conditions: Conditions = {},
): Promise<LiveFile> {
  const file = await readyFile(services, caller, id);
  const content = revisionNumbered(file, number);
  return uploadFrom(
    services,
    caller,
    file,
    content,
    { name: content.name, replaces: file.id },
    conditions,
  );
}
