import { describe, expect, test } from '@jest/globals';
import { isInRule, isVisible } from '../../lib/rules/access/allow.js';
import { toCaller } from '../../lib/rules/access/claims.js';
import { parseSettings } from '../../lib/rules/settings/schema.js';

const ALL = 'read upload write delete';
const AUTH = { issuer: 'https://login.example.com', audience: 'stowage' };
const ROLES = { editor: { scope: 'read write delete' }, member: {}, guest: { scope: 'upload' } };

const callerOf = (settings, from, claims) =>
  toCaller(
    parseSettings({ auth: AUTH, ...settings }),
    { sub: 'ada', exp: 1, ...claims },
    from === 'issuer',
  );

/** The token's scopes, or the code that it is refused with. */
function outcome(...given) {
  try {
    return callerOf(...given).scopes.join(' ');
  } catch (error) {
    return error.code ?? error.message;
  }
}

describe('without strict', () => {
  test.each([
    ['secret', {}, ALL],
    ['issuer', {}, ALL],
    ['secret', { role: 'editor', scope: 'READ' }, 'invalid_token'],
    ['secret', { role: 'editor', scope: 'read,write' }, 'invalid_token'],
    ['secret', { role: 'editor', scope: 'raed' }, 'invalid_token'],
    ['secret', { role: 'editor', scope: 'read-only' }, 'invalid_token'],
    ['secret', { role: 'editor', scope: ' ' }, ''],
    ['issuer', { role: 'editor', scope: 'READ' }, 'invalid_token'],
    ['issuer', { role: 'editor', scp: 'Read' }, 'invalid_token'],
    ['issuer', { scp: 'Read' }, ALL],
    ['secret', { scope: 'read', scp: 'User.Read' }, 'read'],
    ['secret', { role: 'member', scope: 'view' }, ''],
    ['issuer', { role: 'member', scope: 'openid files:read' }, ''],
    ['issuer', { role: 'editor', scope: 'read:messages User.Read' }, ALL],
    ['issuer', { role: 'member', scope: 'openid profile' }, ALL],
    ['secret', { role: 'member', scope: 'openid profile' }, ALL],
    ['issuer', { scope: 'openid profile' }, ''],
    ['secret', { role: 'editor', scope: 'read WRITE' }, 'read'],
    ['issuer', { role: [] }, 'unknown_role'],
    ['issuer', { scope: null }, 'invalid_token'],
    ['issuer', { allow: null }, 'invalid_token'],
    ['issuer', { role: null }, 'invalid_token'],
    ['secret', { space: null }, 'invalid_token'],
  ])('a token of the %s with %j has "%s"', (from, claims, expected) => {
    expect(outcome({ roles: ROLES }, from, claims)).toBe(expected);
  });

  test("an issuer's null space is the subject's own", () => {
    expect(callerOf({}, 'issuer', { space: null }).spaceName).toBe('ada');
  });

  test('a role is ignored where the settings have none', () => {
    expect(outcome({}, 'secret', { role: 'guest' })).toBe(ALL);
  });
});

describe('under strict', () => {
  const withDefaultScope = { auth: { ...AUTH, defaultScope: 'read' } };
  const withDefaultRole = { roles: ROLES, defaultRole: 'guest' };

  test.each([
    [{}, 'issuer', {}, ''],
    [{}, 'issuer', { scp: ['User.Read'] }, ''],
    [{}, 'issuer', { scope: 'openid read', role: 'authenticated' }, 'read'],
    [{}, 'secret', {}, ALL],
    [{}, 'secret', { role: 'guest' }, 'unknown_role'],
    [{}, 'secret', { alow: { read: 'owner = $sub' } }, 'invalid_token'],
    [{}, 'secret', { allwo: { read: 'owner = $sub' } }, 'invalid_token'],
    [{}, 'secret', { scp: 'view' }, ''],
    [{}, 'issuer', { scp: 'Read' }, 'invalid_token'],
    [{ roles: ROLES }, 'secret', { role: 'editor', scope: 'view' }, ''],
    [{}, 'secret', { scopes: ['read'] }, 'invalid_token'],
    [{}, 'secret', { policy: 'default' }, 'invalid_token'],
    [{}, 'secret', { max_size: 1 }, 'invalid_token'],
    [{}, 'secret', { name: 'Ada', email: 'ada@example.com', iat: 1, jti: 'a' }, ALL],
    [withDefaultScope, 'issuer', { scope: 'openid' }, 'read'],
    [withDefaultScope, 'issuer', { scope: 'upload' }, 'upload'],
    [{ roles: ROLES }, 'issuer', { scope: 'read' }, 'unknown_role'],
    [{ roles: ROLES }, 'issuer', { role: 'member' }, ''],
    [{ roles: ROLES }, 'issuer', { role: 'guest', scope: 'openid' }, 'upload'],
    [{ roles: ROLES, ...withDefaultScope }, 'issuer', { role: 'member' }, 'read'],
    [{ roles: ROLES }, 'secret', {}, 'unknown_role'],
    [{ roles: ROLES }, 'secret', { scope: 'admin' }, 'admin'],
    [{ roles: ROLES }, 'secret', { role: 'member' }, ALL],
    [withDefaultRole, 'issuer', {}, 'upload'],
    [withDefaultRole, 'issuer', { role: [], scope: 'read write' }, 'upload'],
    [withDefaultRole, 'issuer', { role: 'gust' }, 'unknown_role'],
    [withDefaultRole, 'secret', {}, 'upload'],
    [withDefaultRole, 'secret', { scope: 'read' }, 'read'],
  ])('with %j, a token of the %s with %j has "%s"', (settings, from, claims, expected) => {
    expect(outcome({ strict: true, ...settings }, from, claims)).toBe(expected);
  });
});

test("linkSeconds is the shorter of the role's and the token's", () => {
  const settings = { roles: { guest: { linkSeconds: 60 } } };
  const seconds = [undefined, 30, 90].map(
    (linkSeconds) => callerOf(settings, 'secret', { role: 'guest', linkSeconds }).linkSeconds,
  );
  expect(seconds).toEqual([60, 30, 60]);
});

describe('a claim in a rule', () => {
  const FILE = {
    view: 'ready',
    id: 'a',
    name: 'a',
    folder: 'x/7',
    size: 5,
    tags: [],
    meta: { n: 7 },
  };

  test.each([
    ['meta.n = $claim.n', { n: 7 }, true],
    ['meta.n = $claim.n', { n: '7' }, false],
    ['meta.n = $claim.org.n', { org: { n: 7 } }, true],
    ['meta.n = $claim.`https://app.example.com/n`', { 'https://app.example.com/n': 7 }, true],
    ['meta.n in $claim.n', { n: [6, 7] }, true],
    ['meta.n in (1, $claim.n)', { n: [6, 7] }, true],
    ['meta.n = $claim.n', { n: [7, 8] }, false],
    ['folder endsWith $claim.n', { n: 7 }, true],
    ['folder under $claim.top', { top: '/x/' }, true],
    ['folder under $claim.top', { top: '/' }, false],
    ['folder startsWith $claim.top', { top: '' }, false],
    ['folder startsWith $claim.top', { top: '\u0301' }, false],
    ['name = $claim.n', { n: "b' or name = 'a" }, false],
    ['size < $claim.n', { n: '9' }, false],
    ['meta.n != $claim.n', {}, false],
    ['meta.n not in $claim.n', { n: [] }, false],
    ['not (meta.n = $claim.n)', { n: { deep: 1 } }, false],
    ['name != $claim.constructor', {}, false],
  ])('"%s" with %j is %s', (rule, claims, holds) => {
    const roles = { member: { allow: { read: rule, write: rule } } };
    // As a job keeps it.
    const grant = JSON.parse(
      JSON.stringify(callerOf({ roles }, 'issuer', { role: 'member', ...claims })),
    );
    expect([isVisible(grant, FILE), isInRule(grant, 'write', FILE)]).toEqual([holds, holds]);
  });

  test('cannot be a pattern', () => {
    const roles = { member: { allow: { read: 'name like $claim.n' } } };
    expect(() => parseSettings({ roles })).toThrow('wildcards');
  });
});
