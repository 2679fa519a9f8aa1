import { randomBytes, randomUUID } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { createClient } from '../../client/index.js';
import { stowage as command, useStack } from '../support/stack.js';

const stack = useStack({
  strict: true,
  policies: { default: { revisions: 2 } },
  roles: { viewer: { scope: 'read' } },
});

async function connect(claims, options) {
  const ada = stack.space({ scope: 'read write delete admin', ...claims });
  return { ada, stowage: createClient({ url: stack.url, token: await ada.token, ...options }) };
}
const run = (...args) => command(args, { env: stack.env });

test('a space with signs of a URL in its name is limited and erased, and its namesake is not', async () => {
  const { ada, stowage } = await connect();
  await ada.seed([{ name: 'a' }]);
  async function erase(end) {
    const name = ada.claims.space + end;
    const other = ada.as({ space: name, scope: 'read write' });
    await other.seed([{ name: 'a' }]);
    expect(await stowage.updateSpace(name, { quota: { files: 5 } })).toMatchObject({ name });
    await stowage.eraseSpace(name);
    expect(await other.names()).toEqual([]);
  }
  await Promise.all(['?x', '/x', '%3Fx', '&name=x', ' +#'].map(erase));
  expect(await ada.names()).toEqual(['a']);
});

const OUTSIDE = { scope: 'read write', allow: { read: "folder = 'shown'" } };

test.each([5, 17 * 2 ** 20])(
  'an upload of %i bytes that the read rule hides is pending and hidden, and is stored',
  async (size) => {
    const { ada, stowage } = await connect(OUTSIDE);
    const [hidden, shown] = await stowage.upload([
      { name: 'hidden.bin', data: randomBytes(size) },
      { name: 'shown.txt', data: 'a', folder: 'shown' },
    ]);
    expect(hidden).toMatchObject({ name: 'hidden.bin', size, status: 'pending', hidden: true });
    expect([hidden.error, shown.status, shown.hidden]).toEqual([undefined, 'ready', undefined]);
    expect(await ada.as({ scope: 'read' }).settled(hidden.id)).toMatchObject({ status: 'ready' });
  },
);

test('a hidden upload is sent also where the answer to its completion was lost', async () => {
  let isLost = false;
  async function losing(url, init) {
    const response = await fetch(url, init);
    if (isLost || !url.endsWith('/complete')) return response;
    isLost = true;
    await ada.as({ scope: 'read' }).settled((await response.json()).id);
    throw new TypeError('lost');
  }
  const { ada, stowage } = await connect(OUTSIDE, { fetch: losing });
  expect(await stowage.upload({ name: 'a.bin', data: randomBytes(17 * 2 ** 20) })).toMatchObject([
    { status: 'pending', hidden: true },
  ]);
});

test('without a read rule, an upload that is gone is not taken to be hidden', async () => {
  async function abandoning(url, init) {
    if (init.method === 'PUT') return new Response('');
    const response = await fetch(url, init);
    if (init.method === 'POST')
      await ada.ok('DELETE', `/uploads/${(await response.clone().json()).uploads[0].file.id}`);
    return response;
  }
  const { ada, stowage } = await connect({}, { fetch: abandoning });
  expect(await stowage.upload({ name: 'a', data: 'a' })).toMatchObject([
    { status: 'rejected', error: { code: 'not_found' } },
  ]);
});

test('ifRevision and ifVersion refuse a file that has moved on', async () => {
  const { stowage } = await connect();
  const [first] = await stowage.upload({ name: 'a.txt', data: 'one' });
  const replace = (data) =>
    stowage.upload({ name: 'a.txt', data }, { replaces: first.id, ifRevision: 1 });
  const [second] = await replace('two');
  expect(await replace('three')).toMatchObject([{ error: { code: 'version_mismatch' } }]);
  await expect(
    stowage.restoreRevision(first.id, 1, { ifVersion: first.version }),
  ).rejects.toMatchObject({ code: 'version_mismatch' });
  expect(await stowage.restoreRevision(first.id, 1, { ifVersion: second.version })).toMatchObject({
    sha256: first.sha256,
  });
});

test('a batch takes a view, a copy an expiry, and a job all', async () => {
  const { ada, stowage } = await connect();
  const [file] = await ada.seed([{ name: 'a' }]);
  expect(await stowage.batch({ action: 'purge', ids: [file.id], view: 'trash' })).toMatchObject({
    results: [{ error: { code: 'wrong_state' } }],
  });
  expect(await stowage.copy(file.id, { expiresIn: 600 })).toHaveProperty('expiresAt');
  expect(await stowage.job({ action: 'trash', all: true })).toMatchObject({
    progress: { done: 2 },
  });
});

test("the command's own tokens work", async () => {
  const tokens = [/#token=(\S+)/.exec(stack.output)[1], (await run('token')).stdout.trim()];
  for (const token of tokens)
    expect((await createClient({ url: stack.url, token }).identity()).scopes).toEqual([
      'read',
      'upload',
      'write',
      'delete',
    ]);
  expect((await run('ls', '--space', randomUUID())).code).toBe(0);
});

test("a token for a role has the role's scopes", async () => {
  const token = (await run('token', '--role', 'viewer')).stdout.trim();
  expect((await createClient({ url: stack.url, token }).identity()).scopes).toEqual(['read']);
});

test('dev has nothing to warn of', () => {
  expect(stack.output).not.toContain('strict: true');
});
