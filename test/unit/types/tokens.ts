import type { RunningStowage } from '../../../cli/testing.js';
import { filter } from '../../../client/index.js';
import { mintToken, tokenRoute, type Claims, type TokenOptions } from '../../../client/server.js';

declare const stack: RunningStowage;
declare const claims: Claims;
declare const user: { id: string; name: string; email: string; team: string; slug: string };
declare const member: { sub: string; roles: string[] };
const base = { secret: 's', sub: 'ada' };
const misspelt = { ...base, alow: { read: 'owner = $sub' } };

// @ts-expect-error It is `allow`.
mintToken(misspelt);
// @ts-expect-error It is `allow`.
stack.client(misspelt);
// @ts-expect-error It is `role`.
mintToken({ ...member, secret: 's' });
// @ts-expect-error It is `space`.
mintToken({ ...base, ...{ Space: 'a' } });
// @ts-expect-error It is `policies`.
mintToken({ ...base, ...{ policy: 'a' } });
// @ts-expect-error It is `scope`.
tokenRoute({ identify: () => ({ sub: 'ada', scopes: ['read'] }) });
// @ts-expect-error It is `maxSize`.
tokenRoute({ identify: async () => ({ sub: 'ada', maxsize: 1 }) });
// @ts-expect-error It is `expiresIn`.
tokenRoute({ identify: () => (user.id ? { sub: 'ada', expires_in: 1 } : null) });

mintToken({
  ...user,
  ...base,
  scope: ['read'],
  allow: { read: filter`size > ${1}` },
  linkSeconds: 60,
});
mintToken({ ...member, secret: 's', role: 'editor' });
mintToken({ ...claims, secret: 's' });
stack.client(claims);
tokenRoute({ identify: async () => (user.id ? { ...user, sub: user.id, scope: ['read'] } : null) });
tokenRoute({ identify: () => claims });
export const generic = <Options extends TokenOptions>(options: Options) => mintToken(options);
export const spread = <User extends { id: string }>(given: User) =>
  mintToken({ ...given, ...base });
