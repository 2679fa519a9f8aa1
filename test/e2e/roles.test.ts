import { expect, test } from '@jest/globals';
import { quadrants } from '../support/images.js';
import { useIssuer } from '../support/issuer.js';
import { indexOf } from '../support/search-index.js';
import { put, request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const issuer = await useIssuer();

const stack = useStack({
  readBudget: 1,
  policies: { photos: { accept: ['image/*'] } },
  auth: {
    issuer: issuer.issuer.url,
    audience: 'stowage',
    claims: { space: 'https://app.example.com/team', role: 'realm.roles' },
  },
  roles: {
    boss: { scope: 'read write delete admin' },
    member: {
      scope: ['read', 'write'],
      allow: { read: "not folder under 'hr'", write: 'owner = $sub' },
    },
    photographer: { policies: ['photos'] },
  },
});

test("a role's scopes, rules and policies hold, and the token can only narrow them", async () => {
  const ada = stack.space();
  const [open] = await ada.seed([
    { name: 'open' },
    { name: 'pay', folder: 'hr/2026' },
    { name: 'near', folder: 'hrx' },
  ]);
  const bo = ada.as({ sub: 'bo', role: 'member' });
  expect(await bo.names({ sort: 'name' })).toEqual(['near', 'open']);
  expect(await ada.as({ role: 'member', allow: { read: "name != 'open'" } }).names()).toEqual([
    'near',
  ]);
  expect((await bo.call('PATCH', `/files/${open.id}`, {})).body).toMatchObject({
    status: 403,
    code: 'not_allowed',
  });
  expect(
    (await ada.as({ role: 'member', scope: 'read delete' }).call('DELETE', `/files/${open.id}`))
      .body.code,
  ).toBe('insufficient_scope');
  const photographer = ada.as({ role: 'photographer', policies: ['default', 'photos'] });
  expect(Object.keys((await photographer.ok('GET', '/policies')).policies)).toEqual(['photos']);
});

test.each([
  [{ role: 'guest' }, 403, 'no role "guest"'],
  [{ role: 'constructor' }, 403, 'no role'],
  [{ allow: { read: 'ownr = $sub' } }, 401, 'Did you mean owner?'],
  [{ allow: { raed: 'owner = $sub' } }, 401, 'raed'],
  [{ allow: { write: '' } }, 401, 'allow.write'],
  [{ allow: { read: 'name like $sub' } }, 401, 'wildcards'],
])('a token with %j is refused', async (claims, status, cause) => {
  expect((await stack.space(claims).query()).body).toMatchObject({
    status,
    detail: expect.stringContaining(cause),
  });
});

test('a subject is only ever text, and `$sub` is no value outside a rule', async () => {
  const ada = stack.space();
  await ada.seed([{ name: 'a', folder: 'ada' }]);
  for (const sub of ["x' or name = 'a", '/', '*'])
    expect(
      await ada.as({ sub, allow: { read: 'owner = $sub or folder under $sub' } }).names(),
    ).toEqual([]);
  expect((await ada.query({ filter: 'owner = $sub' })).status).toBe(400);
});

test('an upload is held to the rule as it turns out, too', async () => {
  const bo = stack.space({ allow: { write: "type = 'text/plain' and image.width is null" } });
  const png = await quadrants().png().toBuffer();
  const { file, upload } = await bo.start('a.txt', png.length);
  await put(upload, png);
  expect((await bo.settled(file.id)).error.code).toBe('not_allowed');
});

test('neither a cursor nor the statistics tell of hidden files, and a cursor is bound to its rule', async () => {
  const ada = stack.space();
  // Without an index, a page ends at the budget, and so at a hidden file.
  const index = indexOf(stack, ada);
  await index.hold().finally(index.close);
  await ada.seed([
    ...Array.from({ length: 250 }, (_, n) => ({ name: `hidden-${n}` })),
    { name: 'shown', meta: { n: 1 } },
  ]);
  const bo = ada.as({ allow: { read: 'meta.n = 1' } });
  const pages = await bo.pages({ sort: 'name' });
  expect([pages[0].partial, pages.flatMap(({ items }) => items.map(({ name }) => name))]).toEqual([
    true,
    ['shown'],
  ]);
  expect([
    String(Buffer.from(pages[0].next, 'base64url')).includes('hidden'),
    pages[0].stats.itemsRead,
  ]).toEqual([false, 0]);
  for (const other of [ada, ada.as({ allow: { read: 'meta.n = 2' } })])
    expect((await other.query({ sort: 'name', cursor: pages[0].next })).body.code).toBe(
      'invalid_cursor',
    );
});

test("an issuer's claims are found where the settings say, and only a role makes it an administrator", async () => {
  await stack.space({ space: '7' }).seed([{ name: 'of seven' }]);
  async function get(path, claims) {
    const token = await issuer.issuer.buildToken({
      scopesOrTransform: (_, payload) =>
        Object.assign(payload, { sub: 'grace', aud: 'stowage', iss: issuer.issuer.url, ...claims }),
    });
    return request(`${stack.url}/v1${path}`, { headers: { authorization: `Bearer ${token}` } });
  }
  const member = {
    'https://app.example.com/team': 7,
    scope: 'openid profile',
    realm: { roles: ['offline', 'member'] },
  };
  expect((await get('/files', member)).body.items).toMatchObject([{ name: 'of seven' }]);
  expect((await get('/files', { space: '7' })).body.items).toEqual([]);
  const statuses = [
    { scope: 'admin' },
    { scp: ['admin'] },
    { role: 'boss' },
    { realm: { roles: ['boss'] } },
  ].map(async (claims) => (await get('/spaces', claims)).status);
  expect(await Promise.all(statuses)).toEqual([403, 403, 403, 200]);
});
