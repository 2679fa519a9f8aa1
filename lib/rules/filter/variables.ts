import { parseDate } from './date.js';
import { stepsAfterFirst, type Field } from './fields.js';
import { fold } from './fold.js';
import { tokenize, type Token } from './tokens.js';
import type { Value } from './tree.js';

/** What `$sub` and `$claim.<name>` stand for in a rule. They are values, and never read as filter text. */
export interface Variables {
  subject: string;
  claims: Map<string, unknown>;
}

export const claimNameOf = ({ is, text }: Token): string | undefined =>
  is === 'word' && text.startsWith('$claim.') ? stepsAfterFirst(text).join('.') : undefined;

export const claimsNamedIn = (rule: string): string[] =>
  tokenize(rule).flatMap((token) => claimNameOf(token) ?? []);

/** Undefined for a value that the field cannot hold, and for blank text, which every text would start with. */
function valueFor({ holds }: Field, claim: unknown): Value | undefined {
  if (typeof claim === 'boolean')
    return holds === 'meta' || holds === 'boolean' ? claim : undefined;
  if (typeof claim === 'number') {
    if (holds === 'meta' || holds === 'number') return claim;
    return holds === 'text' || holds === 'list' ? String(claim) : undefined;
  }
  if (typeof claim !== 'string' || fold(claim).trim() === '') return undefined;
  if (holds === 'date') return parseDate(claim);
  return holds === 'number' || holds === 'boolean' ? undefined : claim.toWellFormed().normalize();
}

/** A claim as values to test a field against: one, or those of a list. None if any of them is of no use. */
export function valuesFor(field: Field, claim: unknown): Value[] {
  const values = [claim].flat().map((one) => valueFor(field, one));
  return values.every((value) => value !== undefined) ? values : [];
}
