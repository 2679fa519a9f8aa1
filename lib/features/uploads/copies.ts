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
import { uploadMadeBefore, type Idempotency } from './repeats.js';
import { startUploads } from './start.js';
import { awaitVerdicts } from './verdicts.js';

// A copy and a restored revision are uploads whose bytes are stored already, and pass the same checks.

type Copying = Needs<'storage' | 'arrivals'>;

interface Conditions {
  idempotency?: Idempotency;
  /** The ETag that a file has to have for a revision to be restored. */
  ifMatch?: string;
}

async function readyFile(services: Needs, caller: Caller, id: string): Promise<StoredFile> {
  const file = await getFile(services, caller, id);
  if (isIn(file, 'ready')) return file;
  throw wrongState(file, 'its bytes cannot be used');
}

/** Stored bytes, and what to upload them as. */
interface Plan {
  source: StoredFile;
  content: Revision;
  labels: Omit<Declared, 'size'>;
}

async function start(
  services: Copying,
  caller: Caller,
  { source, content, labels }: Plan,
  { idempotency, ifMatch }: Conditions,
): Promise<LiveFile> {
  const { size, type, charset, objectName } = content;
  const declared = { ...labels, size, type: charset ? `${type}; charset=${charset}` : type };
  const from = { id: source.id, objectName };
  const request = { policy: source.policy, files: [declared], from, ifMatch };
  const [started = fileNotFound(source.id)] = await startUploads(
    services,
    caller,
    request,
    idempotency,
  );
  if (started instanceof Problem) throw started;
  return started;
}

/** Gives the file once it is ready, or as pending when the time is up. It throws a refusal. */
async function uploadFrom(
  services: Copying,
  caller: Caller,
  id: string,
  conditions: Conditions,
  planFor: (source: StoredFile) => Plan,
): Promise<LiveFile> {
  requireScope(caller, 'read');
  // A repeat is answered without the source, which the first request may itself have taken away.
  const { idempotency } = conditions;
  const started =
    (idempotency && (await uploadMadeBefore(services, caller, idempotency))) ??
    (await start(services, caller, planFor(await readyFile(services, caller, id)), conditions));
  if (isIn(started, 'copying')) await queueOrLeave(services, started);
  const settled = await awaitVerdicts(services, caller, [started.id], limits.waitSeconds);
  const file = settled.get(started.id) ?? started;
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

export function copyFile(
  services: Copying,
  caller: Caller,
  id: string,
  request: CopyRequest,
  idempotency?: Idempotency,
): Promise<LiveFile> {
  return uploadFrom(services, caller, id, { idempotency }, (source) => {
    const policy = policyNamed(services.settings, source.policy);
    const labels = {
      name: source.name,
      ...labelsOf(source),
      visibility: visibilityNow(policy, source.visibility),
      ...request,
      expiresIn: expiryOfCopy(services, caller, source, request),
    };
    return { source, content: revisionNumbered(source, revisionOf(source)), labels };
  });
}

/** The earlier content becomes the next revision, with the name that it had. */
export function restoreRevision(
  services: Copying,
  caller: Caller,
  id: string,
  number: string,
  conditions: Conditions = {},
): Promise<LiveFile> {
  return uploadFrom(services, caller, id, conditions, (source) => {
    const content = revisionNumbered(source, number);
    return { source, content, labels: { name: content.name, replaces: source.id } };
  });
}
