import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import { checkBatchSize, orProblem, Problem } from '../../contract/problem.js';
import type { UploadRequest } from '../../contract/upload.js';
import { log, metrics } from '../../platform/aws/log.js';
import { createFile, findRecord } from '../../platform/catalog/files.js';
import { usageOf } from '../../platform/catalog/quota.js';
import { readSpaceState } from '../../platform/catalog/spaces.js';
import { readCounts } from '../../platform/catalog/tally.js';
import { requireScope, type Caller } from '../../rules/access/caller.js';
import { newId } from '../../rules/file/ids.js';
import {
  isLive,
  type LiveFile,
  type PendingFile,
  type Sending,
  type UploadTerms,
} from '../../rules/file/record.js';
import { revisionsOf } from '../../rules/file/revisions.js';
import { timeIn } from '../../rules/filter/date.js';
import { isPending } from '../../rules/lifecycle/phase.js';
import { grantedPolicy } from '../../rules/policy/grant.js';
import { quotaOf, quotaProblem } from '../../rules/policy/quota.js';
import type { Needs } from '../services/services.js';
import { abandonUpload, checkFitsMode, modeFor, stepsOf } from '../upload-modes/modes.js';
import { reserve } from '../upload-modes/room.js';
import { admit, cleanPath, type Declared } from './admit.js';
import {
  earlierUpload,
  idsFor,
  removed,
  repeatedFor,
  type Idempotency,
  type Identified,
} from './repeats.js';
import { checkSamePolicy, findTarget } from './target.js';

/** A copy or a restored revision also says where its bytes are, and the latter what its file has to be. */
export type Starting = Omit<UploadRequest, 'files'> &
  Pick<UploadTerms, 'from' | 'ifMatch'> & { files: Declared[] };

function checkIfRevision({ files }: Starting): void {
  const at = files.findIndex(
    (file) => file.ifRevision !== undefined && file.replaces === undefined,
  );
  if (at < 0) return;
  const param = `files[${at}].ifRevision`;
  throw new Problem('invalid_request', `${param} goes with replaces only.`, { param });
}

function freshIds(caller: Caller, files: Declared[], now: number): Identified {
  const ids = files.map(({ createdAt: given }, place) => {
    if (given === undefined) return newId(now, place);
    requireScope(caller, 'admin');
    // A clock that is ahead must not put a file in front of later ones.
    return newId(Math.min(timeIn(given, `files[${place}].createdAt`), now), place);
  });
  return { ids, at: now };
}

/** Undefined where the file has a record already. */
async function store(services: Needs, file: PendingFile): Promise<PendingFile | undefined> {
  const quotaBytes = quotaOf(services.settings, file.upload.quota)?.bytes;
  if (quotaBytes === undefined) return (await createFile(services.table, file)) ? file : undefined;
  const reserving = { ...file, reserved: file.size };
  return (await reserve(services, quotaBytes, undefined, reserving)) ? reserving : undefined;
}

async function create(
  services: Needs<'storage'>,
  caller: Caller,
  admitted: PendingFile,
  sending: Sending,
): Promise<LiveFile> {
  const { table } = services;
  const file = { ...admitted, upload: { ...admitted.upload, ...sending } };
  const stored = await store(services, file).catch(async (error: unknown) => {
    if (error instanceof Problem) await abandonUpload(services, file);
    throw error;
  });
  if (stored) return stored;
  // A twin of this request came first, or the SDK repeated a write whose reply was lost.
  const twin = await findRecord(table, file.space, file.id);
  const isOwnWrite =
    isPending(twin) && isDeepStrictEqual(twin.upload, { ...twin.upload, ...sending });
  if (!isOwnWrite) await abandonUpload(services, file);
  if (isLive(twin)) return repeatedFor(services, caller, twin);
  throw removed();
}

/** Stores a pending record for each file that passes the early checks, and gives a refusal for each other. */
export async function startUploads(
  services: Needs<'storage'>,
  caller: Caller,
  request: Starting,
  idempotency?: Idempotency,
): Promise<(LiveFile | Problem)[]> {
  const { table, settings } = services;
  const { space } = caller;
  checkBatchSize(request.files.length, 'files');
  checkFitsMode(request);
  checkIfRevision(request);
  // A replaced file keeps its policy, so a call that only replaces needs none.
  const onlyReplaces = request.files.every(({ replaces }) => replaces !== undefined);
  const asked =
    onlyReplaces && !request.policy ? undefined : grantedPolicy(settings, caller, request.policy);
  const onConflict = request.onConflict === 'keep' ? undefined : request.onConflict;
  if (onConflict === 'replace') requireScope(caller, 'write');

  const now = services.now();
  const fresh = freshIds(caller, request.files, now);
  const [state, { ids, at }] = await Promise.all([
    readSpaceState(table, space),
    idempotency ? idsFor(services, caller, fresh, idempotency) : fresh,
  ]);
  if (state.erasedBy)
    throw new Problem(
      'wrong_state',
      'This space is being erased, and takes no uploads until that is over.',
    );
  const repeated = ids[0] !== fresh.ids[0];
  const quota = quotaOf(settings, state.quota);
  const used = quota && usageOf(await readCounts(table, space, []));

  async function start(declared: Declared, place: number): Promise<LiveFile> {
    const id = ids[place] ?? '';
    const earlier = repeated ? await earlierUpload(services, caller, id, at) : undefined;
    if (earlier) return earlier;
    const destination = {
      space,
      ...cleanPath(asked, declared),
      replaces: declared.replaces,
      ifRevision: declared.ifRevision,
      ifMatch: request.ifMatch,
      onConflict,
    };
    const { target } = await findTarget(services, caller, asked, destination);
    if (target && request.policy) checkSamePolicy(settings, target, request.policy);
    const policy = target || !asked ? grantedPolicy(settings, caller, target?.policy) : asked;
    const mode = request.from ? 'put' : modeFor(request.mode, declared.size);
    const terms = { onConflict, quota: state.quota, from: request.from, ifMatch: request.ifMatch };
    const file = admit(
      { ...services, now: () => now },
      { caller, policy, mode, target, terms },
      declared,
      id,
    );
    if (quota && used) {
      const dropped = target ? revisionsOf(target).slice(policy.revisions ?? 0) : [];
      const more = {
        files: target ? 0 : 1,
        bytes: dropped.reduce((left, { size }) => left - size, file.size),
      };
      const problem = quotaProblem(quota, used, more, file.name, policy);
      if (problem) throw problem;
      used.files += more.files;
      used.bytes += more.bytes;
    }
    const sizing = { size: declared.size, redirect: request.redirect };
    return create(services, caller, file, await stepsOf(mode).begin(services, file, sizing));
  }

  const results = await pMap(request.files, (file, place) => orProblem(() => start(file, place)), {
    concurrency: 25,
  });
  const codes = results.flatMap((result) => (result instanceof Problem ? [result.code] : []));
  if (codes.length > 0)
    log.info('refused early', {
      codes: [...new Set(codes)],
      ...metrics({ Refused: codes.length }),
    });
  return results;
}
