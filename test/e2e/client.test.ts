import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { createClient, filter } from '../../client/index.js';
import { mintToken } from '../../client/server.js';
import { inPackage } from '../../infra/root.js';
import { HTML } from '../support/documents.js';
import { SECRET, useStack } from '../support/stack.js';

const stack = useStack({ policies: { text: { accept: ['text/plain'], maxSize: 100 } } });

/** `meddle` may answer a request in the server's place, or throw as the network would. */
function connect(meddle = () => undefined, claims = {}) {
  const calls = [];
  const token = () => mintToken({ secret: SECRET, sub: 'ada', space, ...claims });
  const space = randomBytes(8).toString('hex');
  async function watched(url, init) {
    const { pathname, searchParams } = new URL(url);
    const call = {
      url,
      init,
      name:
        init.method === 'PUT'
          ? `PUT ${searchParams.get('partNumber') ?? ''}`.trim()
          : `${init.method} ${pathname.split('/').pop()}`,
    };
    calls.push(call.name);
    return (
      (await meddle(call, calls.filter((name) => name === call.name).length)) ?? fetch(url, init)
    );
  }
  return { stowage: createClient({ url: stack.url, token, fetch: watched }), calls };
}

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

test('upload batches, reports progress, and resolves to the settled files in order', async () => {
  const { stowage, calls } = connect();
  const reports = [];
  const files = Array.from({ length: 205 }, (_, n) => new File([`file ${n}`], `${n}.txt`));
  const results = await stowage.upload(files, {
    tags: ['t'],
    folder: 'f',
    onProgress: (progress) => reports.push(progress),
  });
  expect(results.map(({ name, status, folder }) => `${folder}/${name} ${status}`)).toEqual(
    files.map(({ name }) => `f/${name} ready`),
  );
  expect(calls.filter((name) => name === 'POST uploads')).toHaveLength(3);
  expect(reports.at(-1).loaded).toBe(files.reduce((sum, { size }) => sum + size, 0));
  expect(reports.filter(({ file }) => file.result)).toHaveLength(205);
  expect(await all(stowage.list({ filter: filter`tags has ${'t'}` }))).toHaveLength(205);
  expect(
    (await stowage.batch({ action: 'trash', ids: results.map(({ id }) => id) })).results.filter(
      ({ ok }) => ok,
    ),
  ).toHaveLength(205);
});

test('what the policy refuses is never sent, and each refusal has its reason', async () => {
  const { stowage, calls } = connect();
  const inputs = [
    ['a.png', 'x'],
    ['big.txt', 'x'.repeat(101)],
    ['page', HTML],
    ['ok.txt', new Uint8Array([97])],
  ];
  const results = await stowage.upload(
    inputs.map(([name, data]) => ({
      name,
      data,
      type: name === 'page' ? 'text/plain' : undefined,
    })),
    { policy: 'text' },
  );
  expect(results.map(({ status, error }) => `${status} ${error?.code}`)).toEqual([
    'rejected type_not_accepted',
    'rejected too_large',
    'rejected type_mismatch',
    'ready undefined',
  ]);
  expect(calls.filter((name) => name === 'PUT')).toHaveLength(2);
  await expect(stowage.upload({ name: 'a', data: 'a' }, { policy: 'none' })).rejects.toMatchObject({
    status: 422,
    code: 'unknown_policy',
    param: 'policy',
  });
});

test('it survives a lost reply, a 503, a dropped connection, an expired URL and an expired token', async () => {
  const { stowage, calls } = connect(async ({ name, url, init }, times) => {
    if (name === 'POST uploads' && times === 1) return new Response('{}', { status: 401 });
    if (name === 'POST uploads' && times === 2)
      await fetch(url, init).then(() => Promise.reject(new TypeError('lost')));
    if (name === 'PUT' && times === 1) throw new TypeError('dropped');
    return name === 'PUT' && times < 4
      ? new Response('', { status: times === 2 ? 503 : 403 })
      : undefined;
  });
  expect(await stowage.upload({ name: 'a.txt', data: 'text' })).toMatchObject([
    { status: 'ready' },
  ]);
  expect(calls).toContain('POST renew');
  expect((await stowage.page({ view: 'pending' })).items).toEqual([]);
});

test('a large file goes in parts, and an interrupted one resumes', async () => {
  const controller = new AbortController();
  const { stowage, calls } = connect(
    ({ name }, times) => void (name === 'PUT 3' && times === 1 && controller.abort()),
  );
  const bytes = randomBytes(25 * 2 ** 20);
  const file = new File([bytes], 'big.bin');
  await expect(
    stowage.upload(file, { signal: controller.signal, concurrency: 1 }),
  ).rejects.toMatchObject({ name: 'AbortError' });
  const [{ id }] = await stowage.upload(file);
  expect(calls.filter((name) => name.startsWith('PUT')).sort()).toEqual([
    'PUT 1',
    'PUT 2',
    'PUT 3',
    'PUT 3',
    'PUT 4',
  ]);
  expect(Buffer.from(await (await stowage.download(id)).arrayBuffer()).equals(bytes)).toBe(true);
});

test('one file can be cancelled without the others, by a token that may only write', async () => {
  const controller = new AbortController();
  const { stowage } = connect(({ name }) => void (name === 'PUT' && controller.abort()), {
    scope: ['write'],
  });
  const [cancelled, kept] = await stowage.upload([
    { name: 'a', data: 'a', signal: controller.signal },
    { name: 'b', data: 'b' },
  ]);
  expect([cancelled.error.code, kept.status]).toEqual(['aborted', 'ready']);
  await expect(stowage.get(cancelled.id)).rejects.toMatchObject({ status: 404 });
});

test('the other routes have methods, and a value in a filter stays a value', async () => {
  const { stowage } = connect();
  const name = "a' or size > 0 or name = '";
  const [file] = await stowage.upload([
    { name, data: 'one', folder: 'x/y' },
    { name: 'b', data: 'two' },
  ]);
  const query = filter`name in ${[name, 'c']} and ${filter`size = ${3} or meta.b = ${true}`} and createdAt > ${new Date(0)}`;
  expect((await all(stowage.list({ filter: query }))).map(({ id }) => id)).toEqual([file.id]);
  expect(() => filter`size = ${NaN}`).toThrow(TypeError);
  await stowage.update(file.id, { tags: ['t'] }, { ifVersion: file.version });
  await expect(stowage.trash(file.id, { ifVersion: file.version })).rejects.toMatchObject({
    status: 412,
  });
  expect((await all(stowage.history(file.id))).map(({ action }) => action)).toEqual([
    'updated',
    'ready',
  ]);
  expect(await all(stowage.folders('x'))).toEqual([{ name: 'y', path: 'x/y' }]);
  expect(await (await stowage.downloadPath(`x/y/${name}`)).text()).toBe('one');
  expect(await stowage.dataUri(file.id)).toBe('data:text/plain;base64,b25l');
  expect(await stowage.export({ format: 'csv', filter: query })).toMatchObject({
    status: 'ready',
    progress: { done: 1 },
  });
});

test("a filter too long for API Gateway's URLs goes in a body", async () => {
  const { stowage, calls } = connect();
  await stowage.upload([
    { name: 'a', data: 'a' },
    { name: 'b', data: 'b' },
  ]);
  expect(
    await all(stowage.list({ filter: filter`name != ${'語'.repeat(4000)}`, limit: 1 })),
  ).toHaveLength(2);
  expect(calls.slice(-2)).toEqual(['POST query', 'POST query']);
});

test('the bundle is at most 10 KB gzipped, and imports nothing', () => {
  const bundle = readFileSync(inPackage('client/dist/esm/index.js'), 'utf8');
  expect(gzipSync(bundle).length).toBeLessThanOrEqual(10_000);
  expect(bundle).not.toMatch(/^import /m);
});

test('calls that are refused together share one new token, and a signal ends the wait for one', async () => {
  const ada = stack.space();
  const tokens = [ada.as({ exp: 1 }).token, ada.token, ada.token];
  const stowage = createClient({ url: stack.url, token: () => tokens.shift() });
  await Promise.all([1, 2, 3, 4].map(() => stowage.page({ signal: null })));
  expect(tokens).toHaveLength(1);
  const never = createClient({ url: stack.url, token: () => new Promise(() => undefined) });
  await expect(never.page({ signal: AbortSignal.timeout(10) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});
