import { describe, expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { useIssuer } from '../../support/issuer.js';
import { codeOf } from '../../support/manual.js';
import { request } from '../../support/space.js';
import { useStack } from '../../support/stack.js';

// Each provider's settings in docs/server.md, with a mock in place of its issuer.

const issuer = await useIssuer();

/** Gives a function that says what the stack makes of a token with those claims. */
function useRecipe(name) {
  const settings = parse(codeOf(name));
  const stack = useStack({ ...settings, auth: { ...settings.auth, issuer: issuer.issuer.url } });
  const aud = [settings.auth.audience].flat().at(-1);

  return async (claims) => {
    const token = await issuer.issuer.buildToken({
      scopesOrTransform: (_, payload) => Object.assign(payload, { sub: 'grace', aud, ...claims }),
    });
    const headers = { authorization: `Bearer ${token}` };
    return (await request(`${stack.url}/v1/token`, { headers })).body;
  };
}

const ALL = expect.arrayContaining(['read', 'write', 'delete']);

describe('Auth0', () => {
  const identityOf = useRecipe('docs/server.md#auth0 yaml');

  test("a token has its permissions in its organization's space", async () => {
    expect(await identityOf({ permissions: ['read'], org_id: 'org_1' })).toMatchObject({
      space: 'org_1',
      scopes: ['read'],
    });
  });

  test('a token without permissions has none of the scopes that its page asked for', async () => {
    expect(await identityOf({ scope: 'openid read write delete', org_id: 'org_1' })).toMatchObject({
      scopes: [],
    });
  });
});

describe('Clerk', () => {
  const identityOf = useRecipe('docs/server.md#clerk yaml');

  test("an organization's admin is held to no rule", async () => {
    expect(await identityOf({ space: 'org_1', role: 'org:admin' })).toEqual({
      sub: 'grace',
      space: 'org_1',
      scopes: ALL,
    });
  });

  test('outside an organization, a user has a space of their own and the default role', async () => {
    expect(await identityOf({ space: null, role: null })).toMatchObject({
      space: 'grace',
      scopes: ALL,
      rules: ['write', 'delete'],
    });
  });
});

describe('Cognito', () => {
  const identityOf = useRecipe('docs/server.md#cognito yaml');

  test("a group gives its role's scopes", async () => {
    expect(await identityOf({ 'cognito:groups': ['editors'] })).toMatchObject({ scopes: ALL });
  });

  test('a user who is in no group may only read', async () => {
    expect(await identityOf({})).toMatchObject({ scopes: ['read'] });
  });
});

describe('Entra', () => {
  const identityOf = useRecipe('docs/server.md#entra yaml');

  test("an app role gives its scopes in the tenant's space", async () => {
    expect(
      await identityOf({ tid: 'tenant', roles: ['Reader'], scp: 'access_as_user' }),
    ).toMatchObject({ space: 'tenant', scopes: ['read'] });
  });

  test("another application's token, with no scp and no roles, is refused", async () => {
    expect(await identityOf({ tid: 'tenant' })).toMatchObject({
      status: 403,
      code: 'unknown_role',
    });
  });
});
