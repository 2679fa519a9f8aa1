import { createRequire } from 'node:module';
import { expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { createClient, filter } from '../../client/index.js';
import { MISSPELLINGS } from '../../client/misspellings.js';
import { mintToken, tokenRoute } from '../../client/server.js';
import { inPackage } from '../../infra/root.js';
import { SECRET, useStack } from '../support/stack.js';

const stack = useStack();
const commonJs = createRequire(import.meta.url)(inPackage('client/dist/cjs/index.js'));

const mint = (options) => mintToken({ secret: SECRET, sub: 'ada', ...options });
const claimsOf = async (options) => decodeJwt(await mint(options));

test.each([
  ['this bundle', filter],
  ['another bundle', commonJs.filter],
])('a filter from %s is a rule of the token', async (space, tag) => {
  const connect = (allow) => createClient({ url: stack.url, token: () => mint({ space, allow }) });
  await connect().upload(
    [7, 8].map((ticket) => ({ name: `${ticket}`, data: 'a', meta: { ticket } })),
  );
  const { items } = await connect({ read: tag`meta.ticket = ${7}` }).page();
  expect(items.map(({ name }) => name)).toEqual(['7']);
});

test('a filter from another bundle nests, and parsed JSON cannot pose as one', () => {
  expect(filter`not ${commonJs.filter`size = ${1}`}`.text).toBe('not (size = 1)');
  expect(() => filter`name = ${{ text: 'name', toJSON: 'a' }}`).toThrow(TypeError);
});

test.each([...Object.values(MISSPELLINGS).flat(), 'ALLOW', 'allaw', 'sopce', 'max-size', 'rloe'])(
  'the near miss %s is refused by name',
  async (field) => {
    await expect(mint({ [field]: 'a' })).rejects.toMatchObject({
      code: 'invalid_argument',
      param: `options.${field}`,
    });
  },
);

test('a token route gives no token for a near miss', async () => {
  const identify = () => ({ sub: 'ada', alow: { read: 'owner = $sub' } });
  const route = tokenRoute({ secret: SECRET, url: stack.url, identify });
  await expect(route(new Request(stack.url))).rejects.toThrow('Write `allow`');
});

test("an application's own fields pass, and stay out of the token", async () => {
  const names = 'name email id team slug score accent place stage rank expires acceptedAt spaceId';
  const user = Object.fromEntries(names.split(' ').map((name) => [name, 'a']));
  const claims = await claimsOf({ ...user, roles: ['a', 'b'], role: 'a' });
  expect(Object.keys(claims).sort()).toEqual(['exp', 'role', 'sub']);
});

test.each([
  ...['space', 'allow', 'expiresIn', 'linkSeconds', 'policies', 'maxSize', 'accept'].map((name) => [
    name,
    { [name]: null },
  ]),
  ['allow.read', { allow: { read: null } }],
  ['allow.read', { allow: { read: ' ' } }],
  ['allow.raed', { allow: { raed: 'size > 0' } }],
  ['allow', { allow: new Map([['read', 'size > 0']]) }],
  ['allow', { allow: filter`size > 0` }],
  ['linkSeconds', { linkSeconds: 0 }],
  ['ruleClaims.scp', { ruleClaims: { scp: 'admin' } }],
])('%s is refused in %j', async (name, options) => {
  await expect(mint(options)).rejects.toMatchObject({ param: `options.${name}` });
});

test('undefined leaves an option out, and so does a scope of null', async () => {
  const claims = await claimsOf({ scope: null, allow: { read: undefined } });
  expect(claims).toEqual({
    sub: 'ada',
    allow: {},
    blanks: ['allow.read', 'scope'],
    exp: expect.any(Number),
  });
});

test('an empty list of scopes gives none', async () => {
  const stowage = createClient({ url: stack.url, token: await mint({ scope: [] }) });
  await expect(stowage.page()).rejects.toMatchObject({ code: 'insufficient_scope' });
});

test('linkSeconds goes into the token', async () => {
  expect(await claimsOf({ linkSeconds: 60 })).toMatchObject({ linkSeconds: 60 });
});
