import { create } from 'content-disposition';
import type { Disposition } from '../../contract/link.js';
import { isActive } from '../../rules/media-types/family.js';
import type { ObjectHeaders } from './bucket.js';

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

/** No cache but CloudFront can be told that a file was withdrawn, so none keeps it for long. */
const SHARED_CACHE = 'public, max-age=3600';

/** For what `render` says of a public link. CloudFront repeats it for a moment, so that a crowd runs one function. */
export const BRIEF_CDN_CACHE = 'public, max-age=0, s-maxage=5';

/** Replaces the stored header on every signed link. */
export const PRIVATE_CACHE = 'private, max-age=300';

/** S3 keeps 2 KB of an object's own headers, and a character can take twelve bytes in this one. */
const STORED_DISPOSITION_BYTES = 1700;

/** A name that does not fit is stored shortened, and its links have to carry it whole. */
export const fitsInObject = (name: string): boolean =>
  name.length < 100 || contentDisposition(name, '').length <= STORED_DISPOSITION_BYTES;

const shortened = (name: string): string =>
  `${Array.from(name).slice(0, 100).join('')}…${Array.from(name).slice(-12).join('')}`;

export const objectHeaders = (
  { name, type, charset }: { name: string; type: string; charset?: string },
  disposition?: Disposition,
): ObjectHeaders => ({
  ContentType: charset ? `${type}; charset=${charset}` : type,
  ContentDisposition: contentDisposition(
    fitsInObject(name) ? name : shortened(name),
    type,
    disposition,
  ),
  CacheControl: SHARED_CACHE,
});
