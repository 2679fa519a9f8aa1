import { describe, expect, test } from '@jest/globals';
import { createClient } from '../../client/index.js';
import { mintToken } from '../../client/server.js';
import { useIssuer } from '../support/issuer.js';
import { put, request } from '../support/space.js';
import { SECRET, useStack } from '../support/stack.js';

const issuer = await useIssuer();

const stack = useStack({
  strict: true,
  policies: { drafts: { expiresIn: 3600 }, reviewed: { review: true } },
  auth: {
    issuer: issuer.issuer.url,
    audience: ['web', 'mobile'],
    claims: { space: 'org', role: 'groups' },
  },
  roles: {
    tenant: { scope: 'read', allow: { read: 'meta.flat = $claim.flat' } },
    staff: { allow: { read: 'not folder under $claim.barred' } },
  },
});

const FULL = { scope: 'read write delete' };
const owner = () => stack.space(FULL);

describe("an issuer's token", () => {
  async function list(claims) {
    const token = await issuer.issuer.buildToken({
      scopesOrTransform: (_, payload) =>
        Object.assign(payload, { sub: 'grace', aud: 'web', iss: issuer.issuer.url, ...claims }),
    });
    const headers = { authorization: `Bearer ${token}` };
    const { body } = await request(`${stack.url}/v1/files`, { headers });
    return body.code ?? body.items.map(({ name }) => name);
  }

  async function organisation() {
    const ada = owner();
    await ada.seed([
      { name: 'seven', meta: { flat: 7 } },
      { name: 'pay', folder: 'hr' },
    ]);
    return ada.claims.space;
  }

  test.each([
    [{}, 'unknown_role'],
    [{ scope: 'read' }, 'unknown_role'],
    [{ groups: ['staff'], barred: 'hr' }, 'insufficient_scope'],
    [{ groups: ['staff'], barred: 'hr', scope: 'openid read' }, ['seven']],
    [{ groups: ['staff'], scope: 'read' }, []],
    [{ groups: ['tenant'], flat: 7 }, ['seven']],
    [{ groups: ['tenant'], flat: 7, aud: 'mobile' }, ['seven']],
    [{ groups: ['tenant'], flat: 7, aud: 'other' }, 'invalid_token'],
    [{ groups: ['tenant'], flat: "7 or name = 'pay'" }, []],
    [{ groups: ['tenant'] }, []],
  ])('with %j lists %j', async (claims, expected) => {
    expect(await list({ org: await organisation(), ...claims })).toEqual(expected);
  });
});

describe('a minted token', () => {
  const pageFor = async (claims) =>
    createClient({
      url: stack.url,
      token: await mintToken({ secret: SECRET, sub: 'bo', ...claims }),
    }).page();

  test('carries the claims that its rules name', async () => {
    const ada = owner();
    await ada.seed([7, 8].map((flat) => ({ name: `flat ${flat}`, meta: { flat } })));
    const { items } = await pageFor({
      space: ada.claims.space,
      role: 'tenant',
      ruleClaims: { flat: 7 },
    });
    expect(items).toMatchObject([{ name: 'flat 7' }]);
  });

  test.each([
    [{ scope: ['read'], allow: { read: undefined } }, 'allow.read'],
    [{ role: 'tenant', scope: null }, 'scope'],
  ])('is refused where a look-up for %j gave nothing', async (claims, blank) => {
    await expect(pageFor(claims)).rejects.toThrow(`no value for "${blank}"`);
  });
});

describe("an upload's review is not skipped by replacing a file of another policy", () => {
  const REVIEWED = { policy: 'reviewed', onConflict: 'replace' };

  test('that is there at its start', async () => {
    const ada = owner();
    await ada.upload('a.txt');
    expect((await ada.start('a.txt', 3, REVIEWED)).error?.code).toBe('invalid_request');
  });

  test('that comes later', async () => {
    const ada = owner();
    const { file, upload } = await ada.start('a.txt', 3, REVIEWED);
    await ada.upload('a.txt');
    await put(upload, 'new');
    expect((await ada.settled(file.id)).error?.code).toBe('invalid_request');
  });
});

describe('a job that trashes or purges', () => {
  test.each([
    { action: 'purge' },
    { action: 'trash', filter: '' },
    { action: 'purge', filter: ' ', q: '\u0301', text: '' },
    { action: 'purge', filter: "folder under ''" },
    { action: 'purge', filter: "name contains '' or tags has 'old'" },
    { action: 'purge', view: 'trash', filter: '' },
  ])('is refused as %j', async (job) => {
    expect((await owner().call('POST', '/jobs', job)).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining('all: true'),
    });
  });

  test.each([
    [{ action: 'purge', all: true }, []],
    [{ action: 'trash', q: 'old' }, ['new']],
    [{ action: 'trash', all: true, filter: "name = 'old'" }, ['new']],
    [{ action: 'purge', view: 'trash' }, ['new', 'old']],
    [{ action: 'tag', tags: ['a'] }, ['new', 'old']],
  ])('runs as %j', async (job, left) => {
    const ada = owner();
    await ada.seed([{ name: 'new' }, { name: 'old' }]);
    await ada.finished('POST', '/jobs', job);
    expect(await ada.names({ sort: 'name' })).toEqual(left);
  });
});

describe('a write rule', () => {
  const heldTo = (ada, rule) => ada.as({ ...FULL, allow: { read: rule, write: rule } });

  test.each([
    ['meta.ticket = 7', { ticket: 7 }, undefined],
    ['meta.ticket = 7', { ticket: [7, 8] }, 'not_allowed'],
    ['meta.ticket in (7, 9)', { ticket: [7, 8] }, 'not_allowed'],
    ['meta.of.ticket = 7', { of: [{ ticket: 7 }, { ticket: 8 }] }, 'not_allowed'],
    ['meta.ticket != 8', { ticket: [7, 8] }, 'not_allowed'],
    ['meta.ticket has 7', { ticket: [7, 8] }, undefined],
  ])('"%s" answers an upload of %j with %s', async (rule, meta, code) => {
    expect((await heldTo(owner(), rule).start('a.txt', 1, { meta })).error?.code).toBe(code);
  });

  test('does not tell an uploader of a name that is on a list of tickets', async () => {
    const ada = owner();
    await ada.upload('a.txt', 'text', { meta: { ticket: [7, 8] } });
    const guest = ada.as({ sub: 'guest', scope: 'upload', allow: { write: 'meta.ticket = 7' } });
    const started = await guest.start('a.txt', 1, { onConflict: 'refuse', meta: { ticket: 7 } });
    expect(started.error).toBeUndefined();
  });

  test('does not let a patch or a copy put a file on a second ticket', async () => {
    const seven = heldTo(owner(), 'meta.ticket = 7');
    const { id } = await seven.upload('a.txt', 'text', { meta: { ticket: 7 } });
    const both = { meta: { ticket: [7, 8] } };
    expect((await seven.call('PATCH', `/files/${id}`, both)).status).toBe(403);
    expect((await seven.call('POST', `/files/${id}/copy`, both)).status).toBe(403);
  });
});

describe("a policy's expiresIn", () => {
  test('is the most that an upload may ask for', async () => {
    const start = (expiresIn) => owner().start('a.txt', 1, { policy: 'drafts', expiresIn });
    expect((await start(3600)).file.status).toBe('pending');
    expect((await start(3601)).error.code).toBe('invalid_request');
  });

  test('holds for a copy, unless the token could clear it with a patch', async () => {
    const ada = owner();
    const { id } = await ada.upload('a.txt', 'text', { policy: 'drafts' });
    const copy = (space, expiresIn) => space.call('POST', `/files/${id}/copy`, { expiresIn });
    const guest = ada.as({ scope: 'read upload' });
    const replies = [await copy(guest, 3601), await copy(guest, null), await copy(ada, null)];
    expect(replies.map(({ status }) => status)).toEqual([400, 400, 200]);
  });
});

test.each([
  ['POST', '/files/batch', (id) => ({ action: 'purge', ids: [id], folder: 'old' }), {}],
  ['POST', '/files/batch', (id) => ({ action: 'purge', ids: [id] }), { 'if-match': '"1"' }],
  ['DELETE', '/files/{id}', () => ({ ifVersion: 1 }), {}],
])('%s %s with input that it would ignore changes nothing', async (method, path, body, headers) => {
  const ada = owner();
  const { id } = await ada.upload('a.txt');
  expect((await ada.call(method, path.replace('{id}', id), body(id), headers)).status).toBe(400);
  expect(await ada.names()).toEqual(['a.txt']);
});
