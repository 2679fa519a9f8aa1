import { findExposed, findRecord } from '../catalog/files.js';
import { isPublic } from '../catalog/record.js';
import { Problem } from '../contract/problem.js';
import { parseRenditionLeaf } from '../images/rendition.js';
import { ensureRendition } from '../images/store.js';
import type { Needs } from '../services.js';
import { parseKey } from '../storage/keys.js';
import { steadyExpiry } from './links.js';
import { signedLink } from './present.js';

/**
 * Answers for a key that S3 could not serve, or that the API relays: makes the object if it is a
 * rendition, and says where to get it. Whoever calls has checked the signature of a private key.
 */
export async function resolveKey(
  services: Needs<'storage' | 'links'>,
  key: string,
  request: { disposition?: string; head: boolean; relayed: boolean },
): Promise<string> {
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
  const grant = {
    expiresAt,
    head: request.head,
    disposition: open ? undefined : request.disposition,
  };
  if (place.leaf === file.attempt) {
    if (open) return signedLink(services, file, { head: request.head }, expiresAt);
    if (request.relayed) return links.signed(key, grant);
    throw gone;
  }
  const rendition = parseRenditionLeaf(file, place.leaf);
  if (!rendition || !(await ensureRendition(services, file, rendition, key))) throw gone;
  // Some clients take a redirect to the very same URL for a loop. The CDN ignores this query.
  return open && !request.relayed ? `${await links.lasting(key)}?made` : links.signed(key, grant);
}
