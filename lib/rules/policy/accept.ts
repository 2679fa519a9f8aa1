import { familyOf } from '../media-types/family.js';
import {
  canonicalType,
  typeOfName,
  UNKNOWN,
  type Content,
  type Hints,
} from '../media-types/types.js';

export const normalizeAccept = (accept: string[]): string[] =>
  accept.map((entry) => {
    const lower = entry.trim().toLowerCase();
    return lower.startsWith('.') || lower.endsWith('/*') ? lower : canonicalType(lower);
  });

function covers(entry: string, type: string): boolean {
  if (entry === '*/*' || entry === type || entry === `${familyOf(type)}*`) return true;
  return entry.startsWith('.') && type !== UNKNOWN && typeOfName(entry) === type;
}

const hasExtension = (name: string, entry: string): boolean =>
  entry.startsWith('.') && name.toLowerCase().endsWith(entry);

export const accepts = (accept: string[], content: Content): boolean =>
  accept.some(
    (entry) => covers(entry, content.type) || (content.opaque && hasExtension(content.name, entry)),
  );

/** The early check refuses only when the name or the declared type says something and neither fits. */
export function mayAccept(accept: string[], hints: Hints): boolean {
  const named = typeOfName(hints.name);
  const claims = [named, hints.type].filter((type) => type !== UNKNOWN);
  // Windows declares every CSV as an Excel sheet.
  if (named === UNKNOWN && hints.type === 'application/vnd.ms-excel') claims.push('text/csv');
  return (
    claims.length === 0 ||
    accept.some(
      (entry) => hasExtension(hints.name, entry) || claims.some((type) => covers(entry, type)),
    )
  );
}

/** The entries that both lists allow. It may be empty, and then nothing is accepted. */
export function intersectAccept(first: string[], second: string[]): string[] {
  const within = (inner: string[], outer: string[]): string[] =>
    inner.filter((entry) => {
      const type = entry.startsWith('.') ? typeOfName(entry) : entry;
      return outer.some((other) => other === entry || covers(other, type));
    });
  return [...new Set([...within(second, first), ...within(first, second)])];
}
