import { Problem } from '../../contract/problem.js';
import { findOutcomes, findRecord } from '../../platform/catalog/files.js';
import {
  recallRequest,
  rememberRequest,
  RETRY_WINDOW,
  wasPurged,
  type RememberedRequest,
} from '../../platform/catalog/requests.js';
import type { Caller } from '../../rules/access/caller.js';
import { createdAt, digest } from '../../rules/file/ids.js';
import { isLive, type LiveFile } from '../../rules/file/record.js';
import { isIn, isPending } from '../../rules/lifecycle/phase.js';
import { maySee } from '../../rules/lifecycle/show.js';
import type { Needs } from '../services/services.js';
import { requireSender } from './sender.js';

// Requests that are repeated under an `Idempotency-Key`.

export interface Idempotency {
  key: string;
  /** Stands for the request's content. */
  content: string;
}

/** The ids of a request's files, and when it first came. */
export interface Identified {
  ids: string[];
  at: number;
}

function identifiedBy(first: RememberedRequest, fingerprint: string): Identified {
  if (first.fingerprint === fingerprint)
    return { ids: first.ids, at: first.at ?? createdAt(first.ids[0] ?? '') };
  const detail = 'This Idempotency-Key was used for a different request in the last 24 hours.';
  throw new Problem('idempotency_key_reused', detail, { param: 'Idempotency-Key' });
}

const fingerprintOf = ({ content }: Idempotency): string => digest(content, 32);

/** Those of an earlier request with the same key, or else the fresh ones. */
export async function idsFor(
  { table, now }: Needs,
  caller: Caller,
  fresh: Identified,
  idempotency: Idempotency,
): Promise<Identified> {
  const fingerprint = fingerprintOf(idempotency);
  const name = { ...caller, key: idempotency.key, now: now() };
  return identifiedBy(await rememberRequest(table, name, { fingerprint, ...fresh }), fingerprint);
}

export const removed = (): Problem =>
  new Problem(
    'upload_expired',
    'The file that this Idempotency-Key made has since been removed, or is not one that the token may read.',
  );

/** A key belongs to a subject, whose next token may have fewer rights. The answer shows the file and takes its bytes. */
export function repeatedFor({ settings }: Needs, caller: Caller, file: LiveFile): LiveFile {
  if (!maySee(caller, file)) throw removed();
  if (isPending(file)) requireSender(settings, caller, file);
  return file;
}

/** The upload that a repeated request made the first time, as the caller may see it now. Undefined if it never got that far. */
export async function earlierUpload(
  services: Needs,
  caller: Caller,
  id: string,
  firstAt: number,
): Promise<LiveFile | undefined> {
  const { table, now } = services;
  const earlier = await findRecord(table, caller.space, id);
  const file = isIn(earlier, 'merged')
    ? (await findOutcomes(table, caller.space, [id])).get(id)
    : earlier;
  if (isLive(file)) return repeatedFor(services, caller, file);
  // There is no record if the first request died before storing it, or after a purge.
  if (earlier || now() - firstAt > RETRY_WINDOW || (await wasPurged(table, caller.space, id)))
    throw removed();
  return undefined;
}

/** The one upload that this request has made before, if it has. */
export async function uploadMadeBefore(
  services: Needs,
  caller: Caller,
  idempotency: Idempotency,
): Promise<LiveFile | undefined> {
  const name = { ...caller, key: idempotency.key, now: services.now() };
  const first = await recallRequest(services.table, name);
  if (!first) return undefined;
  const { ids, at } = identifiedBy(first, fingerprintOf(idempotency));
  return earlierUpload(services, caller, ids[0] ?? '', at);
}
