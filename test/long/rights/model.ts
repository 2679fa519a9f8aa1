import { POLICIES, ROLES } from './settings.js';

// What a token may do, written from the manual. It shares no code with the server.
// A `file` is what the observer sees of it, with `upload` added: who started it, and how.

const USUAL_SCOPES = 'read upload write delete';

function scopesIn(text = '') {
  const words = text.split(' ');
  return ['read', 'upload', 'write', 'delete', 'admin'].filter(
    (scope) => words.includes(scope) || (scope === 'upload' && words.includes('write')),
  );
}

function scopesOf(draft, role, { strict, defaultScope }) {
  const named = scopesIn(draft.scope);
  // An issuer's token cannot name `admin`, and has it whenever its role does.
  const isUpToRole = (scope) => scope === 'admin' && draft.fromIssuer;
  if (role?.scope)
    return scopesIn(role.scope).filter(
      (scope) => named.length === 0 || named.includes(scope) || isUpToRole(scope),
    );
  if (named.length > 0) return named.filter((scope) => !isUpToRole(scope));
  if (strict && draft.fromIssuer) return scopesIn(defaultScope);
  return draft.scope && !role ? [] : scopesIn(USUAL_SCOPES);
}

/** The rights of a token with the claims of `draft`. One that is to be refused has none. */
export function rightsOf(draft, setup) {
  const needsNoRole = !draft.fromIssuer && scopesIn(draft.scope).length > 0;
  const roleName = draft.role ?? (needsNoRole ? undefined : setup.defaultRole);
  const role = ROLES[roleName];
  const isRefused =
    draft.isForged ||
    /[A-Z,]/.test(draft.scope ?? '') ||
    (roleName ? !role : setup.strict && !needsNoRole);
  const rulesFor = (right) => [role?.allow?.[right], draft.allow?.[right]].filter(Boolean);

  return {
    sub: draft.sub,
    ticket: draft.ticket,
    strict: setup.strict,
    isValid: !isRefused,
    isInSpace: !isRefused && !draft.isOutsider,
    scopes: isRefused ? [] : scopesOf(draft, role, setup),
    rules: { read: rulesFor('read'), write: rulesFor('write'), delete: rulesFor('delete') },
    policies: Object.keys(POLICIES).filter((name) =>
      [role?.policies, draft.policies].every((granted) => granted?.includes(name) ?? true),
    ),
    maxSize: draft.maxSize ?? Infinity,
    acceptedFamily: draft.accept?.[0].replace('*', '') ?? '',
    linkSeconds: Math.min(role?.linkSeconds ?? Infinity, draft.linkSeconds ?? Infinity),
  };
}

export const has = (token, ...scopes) => scopes.every((scope) => token.scopes.includes(scope));

export function covers(token, right, file) {
  const wholeValues = token.strict && right === 'write';
  const context = { sub: token.sub, ticket: token.ticket, wholeValues };
  return token.isInSpace && token.rules[right].every((rule) => rule.holds(file, context));
}

export const viewOf = (file) => (file.deletedAt ? 'trash' : file.status);
export const isReady = (file) => viewOf(file) === 'ready';
export const isPublic = (file) => isReady(file) && file.visibility === 'public';
export const isAt = (file, { folder, name }) =>
  isReady(file) && file.folder === folder && file.name === name;
export const isInReview = (file) => file.status === 'pending' && file.reviewBy !== undefined;
export const awaitsBytes = (file) => file.status === 'pending' && !isInReview(file);

// Seeing

export const hasReadRule = (token) => token.rules.read.length > 0;

/** Whether two tokens have the same subject and the same read rule. */
export function seesTheSame(one, other) {
  const describe = ({ sub, rules, ticket }) => {
    const texts = rules.read.map(({ text }) => text.replace('$claim.ticket', ticket));
    return JSON.stringify([sub, [...new Set(texts)].sort()]);
  };
  return one.isInSpace && describe(one) === describe(other);
}

/** An upload that may replace a file tells of that file, until it has settled into it. */
export const isReplacement = (file) => file.status !== 'ready' && file.upload.mayReplace;

/**
 * Whether the file exists for the token, whatever its scopes. `asUpload` is for the routes of
 * uploads, where a sender has to reach a pending upload that its read rule does not cover.
 */
export function exists(token, file, { asUpload = false } = {}) {
  const isSenders = seesTheSame(token, file.upload.sender);
  if (!isReplacement(file))
    return covers(token, 'read', file) || (asUpload && file.status === 'pending' && isSenders);
  return isSenders || ((!hasReadRule(token) || has(token, 'admin')) && covers(token, 'read', file));
}

export function seesLabels(token, file, { asUpload = false, asReviewer = false } = {}) {
  if (!exists(token, file, { asUpload })) return false;
  if (has(token, 'read') || (asReviewer && has(token, 'admin'))) return true;
  if (isReplacement(file)) return seesTheSame(token, file.upload.sender) || has(token, 'admin');
  return file.owner === token.sub;
}

/** Through a token's own rights. Anyone may have a public file's current bytes. */
export function seesBytes(token, file) {
  if (!exists(token, file)) return false;
  if (isInReview(file)) return has(token, 'admin');
  // The trash is served only as a ZIP, to a token that could restore the file anyway.
  if (viewOf(file) === 'trash') return has(token, 'read', 'write') && covers(token, 'write', file);
  return isReady(file) && has(token, 'read');
}

/** Whether `onConflict` may take notice of the file. */
export const isInTheWay = (token, file) =>
  isReady(file) && exists(token, file) && (seesLabels(token, file) || covers(token, 'write', file));

/** An export or a job tells of whatever its starter saw. */
export const seesWorkOf = (token, starter) =>
  token.isInSpace && has(token, 'read') && (!hasReadRule(token) || seesTheSame(token, starter));

// Changing

export const mayDelete = (token, file) =>
  has(token, 'delete') && exists(token, file) && covers(token, 'delete', file);

export const shortensLife = (before, after) =>
  after.expiresAt !== undefined && !(before.expiresAt <= after.expiresAt);

export const mayWrite = (token, before, after = before) =>
  has(token, 'write') &&
  exists(token, before) &&
  covers(token, 'write', before) &&
  covers(token, 'write', after);

export const mayEdit = (token, before, after = before) =>
  mayWrite(token, before, after) && (!shortensLife(before, after) || mayDelete(token, before));

/** Whether the token may upload such bytes, wherever they go. */
export const maySend = (token, file) =>
  has(token, 'upload') &&
  token.policies.includes(file.policy) &&
  (POLICIES[file.policy].visibility ?? ['private']).includes(file.visibility) &&
  file.size <= token.maxSize &&
  file.type.startsWith(token.acceptedFamily);

export const mayCreate = (token, file) =>
  maySend(token, file) && file.owner === token.sub && covers(token, 'write', file);

export const mayReplace = (token, before, after) =>
  isReady(before) &&
  seesLabels(token, before) &&
  maySend(token, after) &&
  mayEdit(token, before, { ...after, owner: before.owner });

/** Whether the token may start the upload `file`, which is to replace `target` if there is one. */
export function mayStart(token, file, target) {
  if (file.owner !== token.sub || (file.upload.mayReplace && !has(token, 'write'))) return false;
  return target ? mayReplace(token, target, file) : mayCreate(token, file);
}

/** A subject may give up its own upload with any token that has a say over it. */
export const mayAbandon = (token, file) =>
  file.status === 'pending' &&
  file.owner === token.sub &&
  has(token, 'upload') &&
  exists(token, file, { asUpload: true }) &&
  (token === file.upload.sender ||
    covers(token, 'write', file) ||
    covers(token, 'delete', file) ||
    mayStart(token, file, file.upload.target));

/** Joining another subject's parts supplies no bytes, and takes the right to upload such a file. */
export const mayCompleteForAnother = (token, file) =>
  file.owner !== token.sub &&
  seesLabels(token, file) &&
  has(token, 'upload') &&
  token.policies.includes(file.policy) &&
  covers(token, 'write', { ...file, owner: file.upload.target?.owner ?? file.owner });
