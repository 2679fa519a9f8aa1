import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import { checkBatchSize, orProblem, Problem } from '../../contract/problem.js';
import type { UploadRequest } from '../../contract/upload.js';
import { log, metrics } from '../../platform/aws/log.js';
import { createFile, findRecord } from '../../platform/catalog/files.js';
import { usageOf } from '../../platform/catalog/quota.js';
import { rememberRequest, RETRY_WINDOW, wasPurged } from '../../platform/catalog/requests.js';
import { readCounts } from '../../platform/catalog/tally.js';
import type { Caller } from '../../rules/access/caller.js';
import { createdAt, digest, newId } from '../../rules/file/ids.js';
import type { LiveFile, PendingFile, Sending } from '../../rules/file/record.js';
import { grantedPolicy } from '../../rules/policy/grant.js';
import { quotaOf, quotaProblem } from '../../rules/policy/quota.js';
import type { Needs } from '../services/services.js';
import { abandonUpload, checkFitsMode, modeFor, stepsOf } from '../upload-modes/modes.js';
import { reserve } from '../upload-modes/room.js';
import { admit, type Admitted } from './admit.js';

export interface Idempotency {
  key: string;
  /** Stands for the request's content. */
  content: string;
}

/** The ids of an earlier request with the same key, or else the fresh ones. */
async function idsFor(
  { table, now }: Needs,
  caller: Caller,
  fresh: string[],
  { key, content }: Idempotency,
): Promise<string[]> {
  const fingerprint = digest(content, 32);
  const first = await rememberRequest(
    table,
    { ...caller, key, now: now() },
    { fingerprint, ids: fresh },
  );
  if (first.fingerprint === fingerprint) return first.ids;
  const detail = 'This Idempotency-Key was used for a different request in the last 24 hours.';
  throw new Problem('idempotency_key_reused', detail, { param: 'Idempotency-Key' });
}

/** Undefined where the file has a record already. */
async function store(services: Needs, file: PendingFile): Promise<PendingFile | undefined> {
  const quotaBytes = services.settings.quota?.bytes;
  if (quotaBytes === undefined) return (await createFile(services.table, file)) ? file : undefined;
  const reserving = { ...file, reserved: file.size };
  return (await reserve(services, quotaBytes, undefined, reserving)) ? reserving : undefined;
}

async function create(
  services: Needs<'storage'>,
  admitted: Admitted,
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
    twin?.view === 'pending' && isDeepStrictEqual(twin.upload, { ...twin.upload, ...sending });
  if (!isOwnWrite) await abandonUpload(services, file);
  if (twin && twin.view !== 'purged') return twin;
  throw removed();
}

const removed = (): Problem =>
  new Problem('upload_expired', 'The file that this Idempotency-Key made has since been removed.');

/** Stores a pending record for each file that passes the early checks, and gives a refusal for each other. */
export async function startUploads(
  services: Needs<'storage'>,
  caller: Caller,
  request: UploadRequest,
  idempotency?: Idempotency,
): Promise<(LiveFile | Problem)[]> {
  const { table, settings, grace } = services;
  checkBatchSize(request.files.length, 'files');
  checkFitsMode(request);
  const policy = grantedPolicy(settings, caller, request.policy);
  const now = services.now();
  const fresh = request.files.map((_, place) => newId(now, place));
  const ids = idempotency ? await idsFor(services, caller, fresh, idempotency) : fresh;
  const repeated = ids[0] !== fresh[0];
  const quota = quotaOf(settings);
  const used = quota && usageOf(await readCounts(table, caller.space, []));

  async function start(declared: UploadRequest['files'][number], place: number): Promise<LiveFile> {
    const id = ids[place] ?? '';
    const earlier = repeated ? await findRecord(table, caller.space, id) : undefined;
    if (earlier && earlier.view !== 'purged') return earlier;
    const mode = modeFor(request.mode, declared.size);
    const file = admit({ caller, policy, grace, mode }, declared, id);
    // A repeated request finds no record if the first one died before storing it, or after a purge.
    const isGone =
      earlier ||
      now - createdAt(id) > RETRY_WINDOW ||
      (repeated && (await wasPurged(table, caller.space, id)));
    if (isGone) throw removed();
    if (quota && used) {
      const problem = quotaProblem(quota, used, file, policy);
      if (problem) throw problem;
      used.files += 1;
      used.bytes += file.size;
    }
    const asked = { size: declared.size, redirect: request.redirect };
    return create(services, file, await stepsOf(mode).begin(services, file, asked));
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
