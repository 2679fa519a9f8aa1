import { containerOf } from '../media-types/containers.js';
import { familyOf } from '../media-types/family.js';
import { typesOfName } from '../media-types/siblings.js';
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
    (entry) =>
      covers(entry, content.type) || (content.fitsExtension && hasExtension(content.name, entry)),
  );

/** Whether content that is claimed to be of this type may still turn out to fit the entry. */
function mayCover(entry: string, claim: string): boolean {
  const { video, audio } = containerOf(claim) ?? {};
  // A browser records in the format that it has, whatever the page then calls the file.
  const isSound = (type: string): boolean => familyOf(type) === 'audio/';
  return (
    [claim, video, audio].some((type) => type && covers(entry, type)) ||
    (isSound(claim) && isSound(entry.startsWith('.') ? typeOfName(entry) : entry))
  );
}

/** The early check refuses only when the name or the declared type says something, and no file of that sort fits. */
export function mayAccept(accept: string[], hints: Hints): boolean {
  const named = typeOfName(hints.name);
  if (named === UNKNOWN && hints.type === UNKNOWN) return true;
  const claims = [...typesOfName(hints.name), hints.type].filter((type) => type !== UNKNOWN);
  // Windows declares every CSV as an Excel sheet.
  if (named === UNKNOWN && hints.type === 'application/vnd.ms-excel') claims.push('text/csv');
  return accept.some(
    (entry) => hasExtension(hints.name, entry) || claims.some((claim) => mayCover(entry, claim)),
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
