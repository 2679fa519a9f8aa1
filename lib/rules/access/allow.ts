import { Problem, quote } from '../../contract/problem.js';
import type { Grant, Right } from '../../contract/token.js';
import { digest } from '../file/ids.js';
import type { FileRecord } from '../file/record.js';
import { evaluate } from '../filter/evaluate.js';
import { parseFilter } from '../filter/parse.js';
import { parseQuery, type Query, type QueryText } from '../filter/query.js';
import { allOf, type Filter } from '../filter/tree.js';

// A token's rules. Every way to a file asks here: by id, by a query, or to change it.

export type Ruled = Pick<Grant, 'sub' | 'allow'>;

const parsed = new WeakMap<string[], Filter | undefined>();

/** Undefined where the token has no rule for that right. It throws where one does not parse. */
export function ruleOf({ sub, allow }: Ruled, right: Right): Filter | undefined {
  const texts = allow?.[right];
  if (!texts) return undefined;
  if (!parsed.has(texts)) parsed.set(texts, allOf(...texts.map((text) => parseFilter(text, sub))));
  return parsed.get(texts);
}

/** Too little is left of a purged file to judge it by. */
function allows(grant: Ruled, right: Right, file: FileRecord): boolean {
  const rule = ruleOf(grant, right);
  return !rule || (file.view !== 'purged' && evaluate(rule, file));
}

/** Any other file does not exist for the token. */
export const isVisible = (grant: Ruled, file: FileRecord): boolean => allows(grant, 'read', file);

export const queryFor = (grant: Ruled | undefined, text: QueryText): Query =>
  parseQuery(text, grant && ruleOf(grant, 'read'));

/** `state` says which form of the file is meant, as in "as it would be". */
export function requireAllowed(
  grant: Ruled,
  right: Exclude<Right, 'read'>,
  file: FileRecord,
  state = 'as it is',
): void {
  if (allows(grant, right, file)) return;
  throw new Problem(
    'not_allowed',
    `The token's rule for "${right}" does not allow ${quote(file.name)} ${state}.`,
  );
}

/** Stands for what the token can see. Undefined where that is everything in its space. */
export const sightOf = ({ sub, allow }: Ruled): string | undefined =>
  allow?.read && digest(JSON.stringify([sub, allow.read]), 20);

/** An export or a job tells of the files that its starter saw, so a token that sees less must not find it. */
export const seesWorkOf = (grant: Ruled, starterSight: string | undefined): boolean =>
  sightOf(grant) === undefined || sightOf(grant) === starterSight;
