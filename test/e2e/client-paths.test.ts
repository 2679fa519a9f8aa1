import { expect, test } from '@jest/globals';
import { createClient } from '../../client/index.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const NOT_FOUND = { name: 'StowageError', status: 404, code: 'not_found' };

/** Every method that puts an id into a path. */
const CALLS = [
  ...'get trash restore purge copy revisions reviewLink link download dataUri text getExport deleteExport getJob'
    .split(' ')
    .map((name) => [name, (stowage, id) => stowage[name](id)]),
  ...['renew', 'storedParts', 'complete', 'abandon'].map((name) => [
    `uploads.${name}`,
    (stowage, id) => stowage.uploads[name](id),
  ]),
  ['uploads.signParts', (stowage, id) => stowage.uploads.signParts(id, [1])],
  ['update', (stowage, id) => stowage.update(id, {})],
  ['review', (stowage, id) => stowage.review(id, { accept: true })],
  ['restoreRevision', (stowage, id) => stowage.restoreRevision(id, 1)],
  ['history', (stowage, id) => stowage.history(id).next()],
];

test.each(CALLS)('%s sends nothing for text that cannot be an id', async (_, call) => {
  const sent = [];
  async function record(url) {
    sent.push(url);
    return Response.json({ items: [] });
  }
  const stowage = createClient({ url: stack.url, token: 't', fetch: record });
  for (const id of ['a?purge=true', 'a/restore', 'a\\b', '.', '..', 'a%3Fpurge=true', 'a#', 'a\n'])
    await expect(call(stowage, id)).rejects.toMatchObject(NOT_FOUND);
  expect(sent).toEqual([]);
});

test.each(['batch', 'query'])('the id "%s" does not reach the route of that name', async (id) => {
  const stowage = createClient({ url: stack.url, token: await stack.space().token });
  for (const call of [stowage.get(id), stowage.trash(id), stowage.update(id, { name: 'a' })].map(
    (one) => one.catch((error) => error),
  ))
    expect(await call).toMatchObject(NOT_FOUND);
});

test('an id with a comma is one unknown upload, and not two others', async () => {
  const ada = stack.space();
  const [{ id }] = await ada.seed([{ name: 'a' }]);
  const stowage = createClient({ url: stack.url, token: await ada.token });
  expect((await stowage.uploads.states([`${id},${id}`, id])).uploads).toMatchObject([
    { error: { code: 'not_found' } },
    { file: { id } },
  ]);
});
