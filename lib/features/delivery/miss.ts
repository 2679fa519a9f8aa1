import { Problem } from '../../contract/problem.js';
import { findExposed, findRecord } from '../../platform/catalog/files.js';
import { MADE, steadyExpiry } from '../../platform/links/links.js';
import { parseKey } from '../../platform/storage/keys.js';
import { isPublic } from '../../rules/file/record.js';
import { parseRenditionLeaf } from '../renditions/leaf.js';
import { ensureRendition } from '../renditions/store.js';
import type { Needs } from '../services/services.js';
import { signedLink } from './present.js';

export interface Resolved {
  location: string;
  /** The object is in S3 now, so the same request would not come here again. */
  made: boolean;
}

/**
 * Answers for a key that S3 could not serve, or that the API relays: makes the object if it is a
 * rendition, and says where to get it. For a key under `private/`, the caller has checked the link's signature.
 */
export async function resolveKey(
  services: Needs<'storage' | 'links' | 'inspector'>,
  key: string,
  request: { disposition?: string; head: boolean; relayed: boolean },
): Promise<Resolved> {
  const { table, links } = services;
  const gone = new Problem('not_found', 'There is nothing at this link.');
  const place = parseKey(key);
  if (!place || place.area === 'exports') throw gone;
  const open = place.area === 'public';
  const file = await (open
    ? findExposed(table, place.id)
    : findRecord(table, place.space, place.id));
  if (file?.view !== 'ready' || (open && !isPublic(file))) throw gone;

  const expiresAt = steadyExpiry(services.now());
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
  const rendition = parseRenditionLeaf(file, place.leaf);
  if (!rendition || !(await ensureRendition(services, file, rendition, key, request.relayed)))
    throw gone;
  const location =
    open && !request.relayed
      ? `${await links.lasting(key)}?${MADE}`
      : await links.signed(key, { ...terms, made: true });
  return { location, made: true };
}
