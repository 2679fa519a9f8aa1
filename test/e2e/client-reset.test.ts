import { randomBytes } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { createClient } from '../../client/index.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const ABORTED = { name: 'AbortError' };

/** A client whose user is Ada until `switchUser`, and then Bo. `meddle` may answer a request in the server's place. */
function connect(meddle = () => undefined) {
  const ada = stack.space();
  const bo = ada.as({ sub: 'bo' });
  let user = ada;
  /** What was sent after the switch. */
  const later = [];
  const stowage = createClient({
    url: stack.url,
    token: () => user.token,
    async fetch(url, init) {
      const call = `${init.method} ${new URL(url).pathname}`;
      if (user === bo) later.push(call);
      return (await meddle(call, switchUser, url)) ?? fetch(url, init);
    },
  });
  function switchUser() {
    if (user === bo) return;
    user = bo;
    stowage.reset();
  }
  return { ada, stowage, later, switchUser };
}

test('the next call has the next token, also through a method that was taken before', async () => {
  const { stowage, switchUser } = connect();
  const { identity } = stowage;
  await identity();
  switchUser();
  expect(await identity()).toMatchObject({ sub: 'bo' });
});

test.each([401, 503])('a request that met a %i is not sent again', async (status) => {
  const { ada, stowage, later } = connect((_, switchUser) => {
    switchUser();
    return new Response('{}', { status });
  });
  const [file] = await ada.seed([{ name: 'a' }]);
  await expect(stowage.trash(file.id)).rejects.toMatchObject(ABORTED);
  expect(later).toEqual([]);
});

test('an answer that arrives afterwards is not handed over', async () => {
  const { stowage } = connect((_, switchUser) => {
    switchUser();
    return Response.json({ items: [] });
  });
  await expect(stowage.page()).rejects.toMatchObject(ABORTED);
});

test('it ends the wait for a token', async () => {
  const stowage = createClient({ url: stack.url, token: () => new Promise(() => undefined) });
  const waiting = stowage.page();
  stowage.reset();
  await expect(waiting).rejects.toMatchObject(ABORTED);
});

test('an iterator gives no more, whether or not it has started', async () => {
  const { ada, stowage, later, switchUser } = connect();
  await ada.seed([{ name: 'a' }, { name: 'b' }]);
  const [started, unstarted] = [stowage.list(), stowage.list()];
  await started.next();
  switchUser();
  await expect(started.next()).rejects.toMatchObject(ABORTED);
  await expect(unstarted.next()).rejects.toMatchObject(ABORTED);
  expect(later).toEqual([]);
});

test.each([
  ['job', { action: 'tag', tags: ['a'] }],
  ['export', { format: 'csv' }],
])('watching of the %s ends', async (method, request) => {
  const { stowage, later, switchUser } = connect();
  await expect(stowage[method](request, { onProgress: switchUser })).rejects.toMatchObject(ABORTED);
  expect(later).toEqual([]);
});

test("a download's body ends", async () => {
  const { ada, stowage, switchUser } = connect();
  const file = await ada.upload('a.bin', randomBytes(2 ** 22));
  const response = await stowage.download(file.id);
  switchUser();
  await expect(response.arrayBuffer()).rejects.toMatchObject(ABORTED);
});

test.each(['POST /v1/uploads', 'PUT', 'GET /v1/uploads'])('an upload ends at %s', async (step) => {
  const { stowage, later } = connect((call, switchUser) => {
    if (call.startsWith(step)) switchUser();
  });
  const files = ['a', 'b'].map((name) => ({ name, data: name }));
  await expect(stowage.upload(files, { concurrency: 1 })).rejects.toMatchObject(ABORTED);
  expect(later).toEqual([]);
});

test.each(['the client', 'a store'])(
  'an upload that %s has noted is not resumed',
  async (where) => {
    const notes = new Map();
    const store = {
      getItem: (key) => notes.get(key) ?? null,
      setItem: (key, id) => notes.set(key, id),
      removeItem: (key) => notes.delete(key),
    };
    const resume = where === 'a store' ? store : undefined;
    const stop = new AbortController();
    const { stowage, later, switchUser } = connect((call) => {
      if (call.startsWith('PUT')) stop.abort();
    });
    const file = new File([randomBytes(17 * 2 ** 20)], 'big.bin');
    await expect(stowage.upload(file, { resume, signal: stop.signal })).rejects.toMatchObject(
      ABORTED,
    );
    switchUser();
    expect(notes.size).toBe(0);
    expect(await stowage.upload(file, { resume })).toMatchObject([
      { status: 'ready', owner: 'bo' },
    ]);
    expect(later[0]).toBe('POST /v1/uploads');
  },
);
