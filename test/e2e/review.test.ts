import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { createClient } from '../../client/index.js';
import { inPackage } from '../../infra/root.js';
import { HTML } from '../support/documents.js';
import { coloursOf, quadrants, UPRIGHT } from '../support/images.js';
import { located, showsPosition } from '../support/photos.js';
import { put, request } from '../support/space.js';
import { eventually, run, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const stack = useStack({
  policies: {
    default: { review: true, visibility: ['public'], location: 'strip' },
    hasty: { review: true, reviewWithin: 2 },
    photos: { review: true, accept: ['image/*'] },
  },
});

async function held(ada, name, content, options) {
  const { file, upload } = await ada.start(name, Buffer.byteLength(content), options);
  await put(upload, content);
  return { ...(await ada.ok('GET', `/uploads?ids=${file.id}&wait=20`)).uploads[0].file, upload };
}
const review = (ada, { id }, verdict) =>
  ada.as({ sub: 'mod', scope: 'admin' }).call('POST', `/files/${id}/review`, verdict);

test('a checked file is served only once it is accepted, and with the bytes that were reviewed', async () => {
  const ada = stack.space();
  const png = await quadrants(1200, 600).png().toBuffer();
  const file = await held(ada, 'a', png);
  expect(file).toMatchObject({
    status: 'pending',
    type: 'image/png',
    reviewBy: expect.any(String),
  });
  expect([file.url, (await ada.content(file)).status, await ada.names()]).toEqual([
    undefined,
    409,
    [],
  ]);
  await eventually(() =>
    expect(stack.log('events')).toMatch(new RegExp(`evt_${file.id}_2.{0,9}type.{0,9}file.review`)),
  );
  await put(file.upload, Buffer.alloc(png.length));
  await eventually(async () =>
    expect(await objectsOf(stack, file)).toEqual([expect.stringMatching(/^private/)]),
  );

  const { url } = await ada.as({ scope: 'admin' }).ok('GET', `/files/${file.id}/review`);
  expect((await request(url)).bytes.equals(png)).toBe(true);
  const { body: ready } = await review(ada, file, { accept: true });
  expect(ready).toMatchObject({ status: 'ready', sha256: file.sha256 });
  expect(await coloursOf((await request(ready.preview.variants.thumb)).bytes)).toEqual(UPRIGHT);
  expect([
    (await review(ada, file, { accept: true })).status,
    (await review(ada, file, { accept: false })).status,
  ]).toEqual([200, 409]);
  // The original, its master, its public copy and the thumbnail, but not the copy that was reviewed.
  await eventually(async () => expect(await objectsOf(stack, file)).toHaveLength(4));
});

test('a refusal, or no review in time, leaves no bytes', async () => {
  const ada = stack.space();
  const [refused, forgotten] = [
    await held(ada, 'a.txt', 'a'),
    await held(ada, 'b.txt', 'b', { policy: 'hasty' }),
  ];
  expect(
    (await review(ada, refused, { accept: false, reason: 'it is {rude}.' })).body.error,
  ).toEqual({
    code: 'refused_in_review',
    detail: 'a.txt was refused in review: it is {rude}.',
  });
  await eventually(async () =>
    expect((await ada.settled(forgotten.id)).error?.detail).toBe(
      'b.txt was refused in review: none came in time.',
    ),
  );
  for (const file of [refused, forgotten])
    await eventually(async () => expect(await objectsOf(stack, file)).toEqual([]));
  expect((await review(ada, forgotten, { accept: true })).status).toBe(409);
});

test('the checks come first, a position is gone before the review, and the client does not wait for one', async () => {
  const ada = stack.space();
  expect((await held(ada, 'a.png', HTML, { policy: 'photos' })).error.code).toBe('type_mismatch');
  const [file] = await createClient({ url: stack.url, token: await ada.token }).upload({
    name: 'a.jpg',
    data: await located('jpeg'),
  });
  const { url } = await ada.as({ scope: 'admin' }).ok('GET', `/files/${file.id}/review`);
  expect([file.status, showsPosition((await request(url)).bytes)]).toEqual(['pending', false]);
  expect((await review(ada, file, { accept: true })).body.status).toBe('ready');
});

test('a replacement waits for its review while the old bytes are served', async () => {
  const ada = stack.space();
  const { body: file } = await review(ada, await held(ada, 'a.txt', 'old'), { accept: true });
  const next = await held(ada, 'a.txt', 'new', { replaces: file.id });
  expect((await ada.content(file)).text).toBe('old');
  expect((await review(ada, next, { accept: true })).body).toMatchObject({
    id: file.id,
    revision: 2,
  });
  expect((await ada.content(file)).text).toBe('new');
  await eventually(async () => expect(await objectsOf(stack, next)).toEqual([]));
});

/** It speaks `INSTREAM` as clamd's manual describes it. */
const clamd = createServer((socket) => {
  let received = Buffer.alloc(0);
  socket.on('data', (more) => {
    received = Buffer.concat([received, more]);
    const pieces = [];
    for (let at = 'zINSTREAM\0'.length, length; at + 4 <= received.length; at += 4 + length) {
      length = received.readUInt32BE(at);
      pieces.push(received.subarray(at + 4, at + 4 + length));
      if (length > 0) continue;
      const content = String(Buffer.concat(pieces));
      const found = content.endsWith('a virus') ? 'stream: Test-Signature FOUND' : 'stream: OK';
      socket.end(`${content === 'too long' ? 'INSTREAM size limit exceeded. ERROR' : found}\0`);
    }
  });
}).listen(0, '127.0.0.1');
await once(clamd, 'listening');
afterAll(() => clamd.close());

test('the recipe for ClamAV accepts, refuses, and leaves a file waiting where the scanner fails', async () => {
  const [, recipe] = /## Scanning for viruses[^]*?```js\n([^]*?)```/.exec(
    readFileSync(inPackage('docs/recipes.md'), 'utf8'),
  );
  const contents = `${recipe}\nawait scan(...JSON.parse(process.argv[2]));`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: inPackage() },
    bundle: true,
    write: false,
    platform: 'node',
    format: 'esm',
    banner: {
      js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);",
    },
  });
  const program = join(stack.env.STOWAGE_DATA, 'scan.mjs');
  writeFileSync(program, outputFiles[0].text);

  const ada = stack.space();
  const options = {
    url: stack.url,
    secret: stack.env.STOWAGE_JWT_SECRET,
    clamd: { host: '127.0.0.1', port: clamd.address().port },
  };
  const outcomes = [];
  for (const content of ['clean', `${'x'.repeat(500_000)}a virus`, 'too long']) {
    const { id } = await held(ada, 'a.txt', content);
    const deliver = async () =>
      (
        await run(process.execPath, [
          program,
          JSON.stringify([{ data: { id, space: ada.claims.space } }, options]),
        ])
      ).code;
    const codes = [await deliver(), await deliver()];
    const { status, error } = await ada.ok('GET', `/files/${id}`);
    outcomes.push([...codes, error?.detail ?? status]);
  }
  expect(outcomes).toEqual([
    [0, 0, 'ready'],
    [0, 0, 'a.txt was refused in review: it holds Test-Signature.'],
    [1, 1, 'pending'],
  ]);
});
