import { Problem } from '../../contract/problem.js';
import { findExposed, findRecord } from '../../platform/catalog/files.js';
import { MADE, steadyExpiry } from '../../platform/links/links.js';
import { parseKey, type ObjectPlace } from '../../platform/storage/keys.js';
import { pictureOf } from '../../rules/file/facts.js';
import { isPublic, revisionOf, type StoredFile } from '../../rules/file/record.js';
import { isIn } from '../../rules/lifecycle/phase.js';
import { parseLeaf } from '../renditions/leaf.js';
import { ensureRendition } from '../renditions/store.js';
import type { Needs } from '../services/services.js';
import { downloadLink, signedLink } from './present.js';

export interface Resolved {
  location: string;
  /** The object is in S3 now, so the same request would not come here again. */
  made: boolean;
}

/** Anyone may have a public file's bytes, so there any name will do. A signature for one private key may hold for others. */
const wasReplaced = (file: StoredFile, { area, leaf }: ObjectPlace): boolean =>
  area === 'public'
    ? revisionOf(file) > 1 && /^\w{20}$/.test(leaf)
    : (file.former ?? []).some(({ objectName }) => objectName === leaf);

/**
 * Answers for a key that S3 could not serve, or that the API relays: makes the object if it is a
 * rendition, and says where to get it. For a key under `private/`, the caller has checked the link's signature.
 */
export async function resolveKey(
  services: Needs<'storage' | 'links' | 'inspector'>,
  key: string,
  request: {
    disposition?: string;
    head: boolean;
    relayed: boolean;
    linkExpiry?: number;
    isRepeated?: true;
  },
): Promise<Resolved> {
  const { table, links } = services;
  const gone = new Problem('not_found', 'There is nothing at this link.');
  const place = parseKey(key);
  if (!place || place.area === 'exports') throw gone;
  const open = place.area === 'public';
  const file = await (open
    ? findExposed(table, place.id)
    : findRecord(table, place.space, place.id));
  if (!isIn(file, 'ready') || (open && !isPublic(file))) throw gone;

  // A link must not lead to one that outlasts it. CloudFront does not pass on when its links end.
  const expiresAt = Math.min(steadyExpiry(services.now()), request.linkExpiry ?? Infinity);
  const terms = {
    expiresAt,
    head: request.head,
    disposition: open ? undefined : request.disposition,
  };
  if (place.leaf === file.objectName) {
    if (!open && !request.relayed) throw gone;
    const location = await (open
      ? signedLink(services, file, { head: request.head }, expiresAt)
      : links.signed(key, terms));
    return { location, made: false };
  }
  const parsed = parseLeaf(file, place.leaf);
  if (parsed ? parsed.revision < revisionOf(file) : wasReplaced(file, place)) {
    if (parsed && !pictureOf(file)) throw gone;
    const download = { rendition: parsed?.rendition, head: request.head };
    const location = await (open
      ? downloadLink(services, file, download, expiresAt)
      : signedLink(services, file, download, expiresAt));
    return { location, made: false };
  }
  if (!parsed) throw gone;
  if (!(await ensureRendition(services, file, parsed.rendition, key, request.relayed))) {
    // It may have been replaced while the rendition was being made.
    if (request.isRepeated) throw gone;
    return resolveKey(services, key, { ...request, isRepeated: true });
  }
  const location =
    open && !request.relayed
      ? `${await links.lasting(key)}?${MADE}`
      : await links.signed(key, { ...terms, made: true });
  return { location, made: true };
}
