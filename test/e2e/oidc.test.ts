import { expect, test } from '@jest/globals';
import { useIssuer } from '../support/issuer.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const [trusted, stranger] = [await useIssuer(), await useIssuer()];
const stack = useStack({ auth: { issuer: trusted.issuer.url, audience: 'stowage' } });

const tokenOf = (server, claims) =>
  server.issuer.buildToken({
    scopesOrTransform: (_, payload) =>
      Object.assign(payload, { sub: 'grace', aud: 'stowage', iss: trusted.issuer.url, ...claims }),
  });
const list = async (token) =>
  request(`${stack.url}/v1/files`, { headers: { authorization: `Bearer ${await token}` } });

test("the issuer's token opens its subject's space, beside the shared secret", async () => {
  await stack.space({ space: 'grace' }).upload('a.txt');
  expect((await list(tokenOf(trusted))).body.items).toHaveLength(1);
});

test.each([
  [{ scp: ['read'] }, 200, 403],
  [{ scp: 'openid read' }, 200, 403],
  [{ scope: 'openid profile', scp: ['read'] }, 200, 403],
  [{ scope: 'read delete', scp: ['delete'] }, 403, 204],
  [{ scp: [] }, 403, 403],
  [{ scp: ['User.Read'] }, 200, 204],
])('with %j a listing is a %i and a purge a %i', async (claims, listing, purge) => {
  const { id } = await stack.space({ space: 'grace' }).upload('b.txt');
  const token = await tokenOf(trusted, claims);
  const headers = { authorization: `Bearer ${token}` };
  const purged = await request(`${stack.url}/v1/files/${id}?purge=true`, {
    method: 'DELETE',
    headers,
  });
  expect([(await list(token)).status, purged.status]).toEqual([listing, purge]);
});

test('another audience, issuer or key, or an expired token, is refused', async () => {
  const tokens = [
    tokenOf(trusted, { aud: 'other' }),
    tokenOf(trusted, { iss: stranger.issuer.url }),
    tokenOf(stranger),
    tokenOf(trusted, { exp: 1 }),
  ];
  for (const token of tokens) expect((await list(token)).status).toBe(401);
});

test('an issuer that is down is a 503, not a bad token', async () => {
  const token = await tokenOf(trusted, { sub: 'later' });
  await stack.stop();
  await trusted.stop();
  await stack.start();
  expect(await list(token)).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
});
