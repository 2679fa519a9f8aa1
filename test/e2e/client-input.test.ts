import { createHash, randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { expect, test } from '@jest/globals';
import { createClient, filter, StowageError } from '../../client/index.js';
import { mintToken, verifyWebhook } from '../../client/server.js';
import { useStack } from '../support/stack.js';

const MiB = 2 ** 20;
const stack = useStack({ policies: { small: { maxSize: '20MiB' } } });

async function connect(options) {
  const ada = stack.space();
  return { ada, stowage: createClient({ url: stack.url, token: await ada.token, ...options }) };
}

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
function* pieces(bytes, size = 100_003) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

const STREAMS = {
  'a Node stream': (bytes) => Readable.from(pieces(bytes)),
  'a web stream': (bytes) => ReadableStream.from(pieces(bytes)),
  'a response': (bytes) => new Response(ReadableStream.from(pieces(bytes))),
  'a generator': async function* (bytes) {
    yield* pieces(bytes, 9 * MiB);
  },
};

test.each(Object.keys(STREAMS))('%s of any length is stored byte for byte', async (name) => {
  const { stowage } = await connect();
  const contents = [0, 5, 8 * MiB, 9 * MiB + 1].map((size) => randomBytes(size));
  let last;
  const results = await stowage.upload(
    contents.map((bytes) => ({ name: 'a.bin', data: STREAMS[name](bytes) })),
    { onProgress: (progress) => (last = progress) },
  );
  expect(results).toMatchObject(
    contents.map((bytes) => ({ status: 'ready', size: bytes.length, sha256: sha256(bytes) })),
  );
  expect([last.loaded, last.total]).toEqual(Array(2).fill(17 * MiB + 6));
});

test("an endless stream is read only a part ahead, stopped at the policy's limit, and leaves nothing", async () => {
  let [read, sent, furthestAhead, closed] = [0, 0, 0, false];
  const { ada, stowage } = await connect({
    fetch: (url, init) =>
      fetch(url, init).finally(() => init.method === 'PUT' && (sent += init.body.length)),
  });
  async function* endless() {
    try {
      for (;;) {
        furthestAhead = Math.max(furthestAhead, (read += MiB) - sent);
        yield Buffer.alloc(MiB);
      }
    } finally {
      closed = true;
    }
  }
  expect(
    await stowage.upload({ name: 'a.bin', data: endless() }, { policy: 'small' }),
  ).toMatchObject([
    { status: 'rejected', error: { code: 'too_large', detail: expect.stringContaining('20 MiB') } },
  ]);
  expect([sent, furthestAhead, closed]).toEqual([16 * MiB, 16 * MiB, true]);
  expect(await ada.names({ view: 'pending' })).toEqual([]);
});

test('a stream that breaks off, or falls silent until an abort, stores nothing', async () => {
  const { ada, stowage } = await connect();
  const stop = new AbortController();
  async function* then(last) {
    yield Buffer.alloc(9 * MiB);
    yield await last();
  }
  const results = await stowage.upload([
    { name: 'a', data: then(() => Promise.reject(new Error('The disk is gone.'))) },
    { name: 'b', data: createReadStream('/nonexistent/b') },
    { name: 'c', data: Readable.from([{ not: 'bytes' }]) },
    { name: 'd', data: then(() => new Promise(() => stop.abort())), signal: stop.signal },
  ]);
  expect(results.map(({ status, error }) => `${status} ${error.code}: ${error.detail}`)).toEqual([
    'failed unreadable: The disk is gone.',
    expect.stringMatching(/^failed unreadable: .*ENOENT/),
    expect.stringMatching(/^failed invalid_argument: Each chunk of files\[2\].data/),
    expect.stringMatching(/^failed aborted/),
  ]);
  expect([...(await ada.names()), ...(await ada.names({ view: 'pending' }))]).toEqual([]);
});

test.each([
  ['undefined', () => undefined, 'not undefined'],
  ['a promise', () => Promise.resolve('text'), 'a promise'],
  ['an object', () => ({ a: 1 }), 'the type Object'],
  ['a number', () => 5, 'the type number'],
  ['an error page', () => new Response('gone', { status: 404 }), 'status 404'],
  ['a response that was read', () => new Response('a'), 'has been read', (data) => data.text()],
  ['a stream that was read', () => Readable.from(['a']), 'has ended', (data) => data.toArray()],
])('data that is %s is refused by name, before any file is sent', async (...row) => {
  const { ada, stowage } = await connect();
  const [, make, cause, use] = row;
  const data = make();
  await use?.(data);
  await expect(
    stowage.upload([
      { name: 'a', data: 'fine' },
      { name: 'b', data },
    ]),
  ).rejects.toMatchObject({
    code: 'invalid_argument',
    param: 'files[1].data',
    message: expect.stringContaining(cause),
  });
  expect(await ada.names()).toEqual([]);
});

const circular = {};
circular.self = circular;
const WRONG = [
  undefined,
  null,
  5,
  NaN,
  10n,
  true,
  '',
  '\ud800',
  'a\nb',
  Symbol('s'),
  () => 1,
  [],
  [null],
  [10n],
  {},
  Object.create(null),
  circular,
  new Blob([]),
  Promise.resolve(),
];
const FIELDS = [
  'signal',
  'onProgress',
  'ids',
  'filter',
  'limit',
  'meta',
  'folder',
  'resume',
  'name',
  'data',
  'ifVersion',
  'idempotencyKey',
  'concurrency',
  'lastModified',
  'size',
];
const withEachField = (base, names) => [
  ...WRONG,
  ...names.flatMap((name) => WRONG.map((value) => ({ ...base, [name]: value }))),
];

async function rawErrorOf(call) {
  try {
    const result = await call();
    await result?.next?.();
  } catch (error) {
    const isOurs = error instanceof StowageError || error.name === 'WebhookVerificationError';
    // These two have always thrown a TypeError of their own wording.
    if (!isOurs && !/^A (filter takes|token needs)/.test(error.message))
      return `${error.name}: ${error.message}`;
  }
}

test('no wrong argument gives a raw error', async () => {
  const refuse = async () => new Response('{"code":"invalid_request"}', { status: 400 });
  const options = { url: 'http://127.0.0.1:1', token: 't', fetch: refuse };
  const { uploads, ...methods } = createClient(options);
  const right = { name: 'a', data: 'a', ids: ['a'] };
  const calls = Object.entries({ ...methods, ...uploads }).flatMap(([name, method]) =>
    withEachField(right, FIELDS).flatMap((wrong) =>
      [
        [wrong],
        ['id', wrong],
        [right, wrong],
        [['id'], wrong],
        ['id', right, wrong],
        ['id', [1], wrong],
      ].map((args) => [name, () => method(...args)]),
    ),
  );
  const delivery = { secret: 'whsec_YWJj', body: '{}', headers: {} };
  const token = { secret: 's', sub: 's' };
  calls.push(
    ...withEachField(options, ['url', 'token']).map((wrong) => [
      'createClient',
      () => createClient(wrong).health(),
    ]),
    ...WRONG.map((wrong) => [
      'token()',
      () => createClient({ ...options, token: async () => wrong }).health(),
    ]),
    ...withEachField(delivery, Object.keys(delivery)).map((wrong) => [
      'verifyWebhook',
      () => verifyWebhook(wrong),
    ]),
    ...withEachField(token, [
      'secret',
      'sub',
      'space',
      'scope',
      'expiresIn',
      'policies',
      'maxSize',
      'accept',
    ]).map((wrong) => ['mintToken', () => mintToken(wrong)]),
    ...[...WRONG, new Date(NaN)].flatMap((wrong) => [
      ['filter', () => filter(wrong)],
      ['filter``', () => filter`a = ${wrong}`],
    ]),
  );
  const raw = new Set();
  for (const [name, call] of calls) {
    const error = await rawErrorOf(call);
    if (error) raw.add(`${name}: ${error}`);
  }
  expect([...raw]).toEqual([]);
});
