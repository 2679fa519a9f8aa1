import { create } from 'content-disposition';
import type { Disposition } from '../contract/link.js';
import type { ObjectHeaders } from '../storage/bucket.js';

/** A browser would run these, on the CDN's origin, if it showed them. */
export const isActive = (type: string): boolean =>
  /html$|[/+]xml$|xslt?$|^multipart\/|^message\//.test(type);

export function contentDisposition(
  name: string,
  type: string,
  wanted: Disposition = 'inline',
): string {
  // Browsers unescape `%41` and `\"` in the plain name, each in its own way. `filename*` keeps them.
  const fallback = name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]|["\\%]/gu, '_');
  return create(name, { type: isActive(type) ? 'attachment' : wanted, fallback });
}

/** CloudFront keeps an object until it is invalidated. A browser cannot be told, so it keeps it an hour. */
const SHARED_CACHE = 'public, max-age=3600, s-maxage=31536000';

/** Replaces the stored header on every signed link. */
export const PRIVATE_CACHE = 'private, max-age=300';

export const objectHeaders = (
  { name, type, charset }: { name: string; type: string; charset?: string },
  disposition?: Disposition,
): ObjectHeaders => ({
  ContentType: charset ? `${type}; charset=${charset}` : type,
  ContentDisposition: contentDisposition(name, type, disposition),
  CacheControl: SHARED_CACHE,
});
