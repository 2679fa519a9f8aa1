import type { Review } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import type { Link } from '../../contract/link.js';
import { Problem, quote } from '../../contract/problem.js';
import { noteAccepted } from '../../platform/catalog/files.js';
import { DEFAULT_LINK_LIFE } from '../../platform/links/links.js';
import { contentDisposition } from '../../platform/storage/headers.js';
import type { Actor, Caller } from '../../rules/access/caller.js';
import { isInReview, iso, type LiveFile, type PendingFile } from '../../rules/file/record.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { refuse } from '../../rules/policy/refusal.js';
import { getFile } from '../access/find.js';
import type { Changing } from '../changes/follow-up.js';
import type { Needs } from '../services/services.js';
import { queueOrLeave, sourceOf } from './arrival.js';
import { reject } from './reject.js';
import { awaitVerdicts } from './verdicts.js';

function inReview(file: LiveFile): PendingFile {
  if (file.view === 'pending' && isInReview(file)) return file;
  throw new Problem('wrong_state', `${quote(file.name)} is not waiting for a review.`);
}

export function refuseInReview(
  services: Changing,
  file: PendingFile,
  reason: string,
  actor: Actor,
): Promise<void> {
  const policy = policyNamed(services.settings, file.policy);
  return reject(
    services,
    file,
    refuse(policy, 'refused_in_review', '{name} was refused in review: {reason}', {
      name: file.name,
      reason,
    }),
    actor,
  );
}

/** An attachment, since nobody has vouched for these bytes yet. */
export async function reviewLink(
  services: Needs<'storage' | 'links'>,
  caller: Caller,
  id: string,
): Promise<Link> {
  const file = inReview(await getFile(services, caller, id));
  const expiresAt = Math.floor((services.now() + DEFAULT_LINK_LIFE) / 1000) * 1000;
  const disposition = contentDisposition(file.name, file.type, 'attachment');
  return {
    url: await services.links.signed(sourceOf(services, file).key, { expiresAt, disposition }),
    expiresAt: iso(expiresAt),
  };
}

/** Gives the file once it has settled, or the time is up. The same verdict may be given again, as events can come twice. */
export async function review(
  services: Changing & Needs<'arrivals'>,
  caller: Caller,
  id: string,
  { accept, reason }: Review,
): Promise<LiveFile> {
  const found = await getFile(services, caller, id);
  const wasRefused = found.view === 'rejected' && found.error.code === 'refused_in_review';
  const wasAccepted =
    found.view === 'pending' ? found.acceptedBy !== undefined : found.view !== 'rejected';
  if (!(accept ? wasAccepted : wasRefused)) {
    const file = inReview(found);
    if (!accept)
      await refuseInReview(
        services,
        file,
        reason?.toWellFormed() || 'no reason was given.',
        caller,
      );
    else if (await noteAccepted(services.table, file, caller.sub, services.now() + services.grace))
      await queueOrLeave(services, file);
  }
  return (await awaitVerdicts(services, caller.space, [id], limits.waitSeconds)).get(id) ?? found;
}
