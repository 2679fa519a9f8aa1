import type { View } from '../../contract/file.js';
import type { Grant, Right } from '../../contract/token.js';
import { digest } from '../file/ids.js';
import { isLive, senderOf, type FileRecord, type LiveFile } from '../file/record.js';
import { evaluate, evaluateStrictly } from '../filter/evaluate.js';
import { SENDER_FIELD } from '../filter/fields.js';
import { parseFilter } from '../filter/parse.js';
import { parseQuery, type Query, type QueryText } from '../filter/query.js';
import { allOf, type Filter } from '../filter/tree.js';
import { hasScope } from './caller.js';

// A token's rules: which files each covers. What may be done to those files is in ../lifecycle.

/** The part of a grant that its rules depend on. An export of an earlier release stored no scopes. */
export type Ruled = Pick<Grant, 'sub' | 'allow' | 'claims' | 'strict'> & Partial<Grant>;

const parsed = new WeakMap<string[], Filter | undefined>();

/** Undefined where the token has no rule for that right. It throws where one does not parse. */
export function ruleOf({ sub, allow, claims = '[]' }: Ruled, right: Right): Filter | undefined {
  const texts = allow?.[right];
  if (!texts) return undefined;
  if (!parsed.has(texts)) {
    const variables = { subject: sub, claims: new Map(JSON.parse(claims) as [string, unknown][]) };
    parsed.set(texts, allOf(...texts.map((text) => parseFilter(text, variables))));
  }
  return parsed.get(texts);
}

/** Whether a file is inside the token's rule for writing or deleting. */
export function isInRule(grant: Ruled, right: 'write' | 'delete', file: LiveFile): boolean {
  const rule = ruleOf(grant, right);
  if (!rule) return true;
  return right === 'write' && grant.strict ? evaluateStrictly(rule, file) : evaluate(rule, file);
}

/** Stands for the files that one of a token's rules covers. Undefined where it has no such rule. */
export function ruleDigest({ sub, allow, claims }: Ruled, right: Right): string | undefined {
  const texts = allow?.[right];
  return texts && digest(JSON.stringify(claims ? [sub, texts, claims] : [sub, texts]), 20);
}

/** Stands for what the token can see. Undefined where that is everything in its space. */
export const sightOf = (grant: Ruled): string | undefined => ruleDigest(grant, 'read');

/** An export or a job tells of the files that its starter saw, so a token that sees less must not find it. */
export const seesWorkOf = (grant: Ruled, starterSight: string | undefined): boolean =>
  sightOf(grant) === undefined || sightOf(grant) === starterSight;

/**
 * The `sender` of an upload that may replace a file. Such an upload tells of its target, but the
 * rules that hide the target need not hide the upload, which has another owner and may have other
 * labels. So only a token that sees what the sender saw is shown it, or one that sees everything.
 */
export const senderMark = (grant: Ruled, isTargetAnothers: boolean): string =>
  digest(JSON.stringify([grant.sub, sightOf(grant), isTargetAnothers]), 20);

/** The marks of the replacements that a token could have sent. Another subject's file takes the scope `read`. */
function senderMarksOf(grant: Ruled): string[] {
  const { scopes = ['read'] } = grant;
  const own = senderMark(grant, false);
  return hasScope({ scopes }, 'read') ? [own, senderMark(grant, true)] : [own];
}

/** The files of one view that exist for the token. Undefined where all do. */
function visibleIn(grant: Ruled, view: View): Filter | undefined {
  const rule = ruleOf(grant, 'read');
  if (!rule || view === 'ready' || view === 'trash') return rule;
  // A reviewer has to find the replacements that others sent.
  const byRule = grant.scopes?.includes('admin')
    ? rule
    : ({ op: 'and', parts: [rule, { op: 'null', field: SENDER_FIELD }] } satisfies Filter);
  const bySender: Filter = { op: 'in', field: SENDER_FIELD, values: senderMarksOf(grant) };
  return { op: 'or', parts: [byRule, bySender] };
}

/** Any other file does not exist for the token. Too little is left of a purged file to judge it by. */
export function isVisible(grant: Ruled, file: FileRecord): boolean {
  if (!isLive(file)) return !ruleOf(grant, 'read');
  const visible = visibleIn(grant, file.view);
  return !visible || evaluate(visible, file);
}

/** Whether a visible file may be described to the token. Without the scope `read`, only its subject's own may. */
export function mayRead(grant: Grant, file: FileRecord): boolean {
  if (hasScope(grant, 'read')) return true;
  const sender = senderOf(file);
  return file.owner === grant.sub && (!sender || senderMarksOf(grant).includes(sender));
}

export const queryFor = (grant: Ruled | undefined, text: QueryText): Query =>
  parseQuery(text, grant && visibleIn(grant, text.view ?? 'ready'));
