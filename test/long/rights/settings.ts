import { CLAIMED_TICKET, IN_INBOX, OUTSIDE_HR, OWN, textsOf } from './rules.js';

/** In seconds. Every expiry is days away, so no file goes while the test runs. */
export const DAY = 86_400;

export const POLICIES = {
  default: { visibility: ['private', 'public'], revisions: 2 },
  reviewed: { review: true, revisions: 1 },
  brief: { expiresIn: 10 * DAY },
};

export const ROLES = {
  manager: { scope: 'read write delete admin' },
  editor: { scope: 'read write' },
  member: { allow: { read: OUTSIDE_HR, write: OWN, delete: OWN } },
  agent: {
    scope: 'read write delete',
    allow: { read: CLAIMED_TICKET, write: CLAIMED_TICKET, delete: CLAIMED_TICKET },
  },
  guest: { scope: 'upload', policies: ['default', 'brief'], allow: { write: IN_INBOX } },
  viewer: { scope: 'read', linkSeconds: 600 },
};

/** The stack's settings for a `setup`, which is `{ strict, defaultRole?, defaultScope? }`. */
export function settingsFor({ strict, defaultRole, defaultScope }, issuerUrl) {
  const roles = Object.entries(ROLES).map(([name, role]) => [
    name,
    { ...role, allow: role.allow && textsOf(role.allow) },
  ]);
  return {
    strict,
    defaultRole,
    policies: POLICIES,
    roles: Object.fromEntries(roles),
    auth: { issuer: issuerUrl, audience: 'stowage', defaultScope },
  };
}
