import type { Review } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import type { Link } from '../../contract/link.js';
import { Problem, quote } from '../../contract/problem.js';
import { contentDisposition } from '../../platform/storage/headers.js';
import { mayRead } from '../../rules/access/allow.js';
import type { Actor, Caller } from '../../rules/access/caller.js';
import { iso, isStored, type LiveFile } from '../../rules/file/record.js';
import { isIn, wrongState } from '../../rules/lifecycle/phase.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { getFile } from '../access/find.js';
import { change } from '../changes/change.js';
import type { Changing } from '../changes/follow-up.js';
import { chosenExpiry } from '../delivery/expiry.js';
import type { Needs } from '../services/services.js';
import { queueOrLeave, sourceOf } from './arrival.js';
import { noteRejection } from './reject.js';
import { awaitVerdicts } from './verdicts.js';

export async function refuseInReview(
  services: Changing,
  { space, id }: LiveFile,
  reason: string,
  actor: Actor,
): Promise<void> {
  const { before, after } = await change(
    services,
    { space, id, actor },
    { type: 'refuse', reason },
  );
  if (after !== before) noteRejection(id, 'refused_in_review');
}

/** An attachment, since nobody has vouched for these bytes yet. */
export async function reviewLink(
  services: Needs<'storage' | 'links'>,
  caller: Caller,
  id: string,
): Promise<Link> {
  const file = await getFile(services, caller, id);
  if (!isIn(file, 'inReview')) throw wrongState(file, 'it is not waiting for a review');
  const expiresAt = chosenExpiry(services, caller);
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
  // A repeated verdict is answered with the file, which must not open every file to a token without `read`.
  const hadNoReview = isStored(found) && !policyNamed(services.settings, found.policy)?.review;
  if (hadNoReview && !mayRead(caller, found))
    throw new Problem('wrong_state', `The file ${quote(id)} is not waiting for a review.`);
  if (accept) {
    const asked = { space: found.space, id: found.id, actor: caller };
    const { before, after } = await change(services, asked, {
      type: 'accept',
      reviewer: caller.sub,
    });
    if (after !== before) await queueOrLeave(services, after);
  } else {
    await refuseInReview(services, found, reason?.toWellFormed() || 'no reason was given.', caller);
  }
  const settled = await awaitVerdicts(services, caller, [id], limits.waitSeconds, 'review');
  return settled.get(id) ?? found;
}
