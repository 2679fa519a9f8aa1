import { createHash } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { arrivalOf } from '../../lib/features/uploads/arrival.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import { HTML, PDF } from '../support/documents.js';
import { quadrants } from '../support/images.js';
import { put, request, sign } from '../support/space.js';
import { eventually, SECRET, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const stack = useStack({
  policies: { photos: { accept: ['image/*'] }, text: { accept: ['text/plain'] } },
  cors: { origins: ['https://app.example.com'] },
});

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

describe('the way of a file', () => {
  test('it is pending, then ready, listed and served byte for byte', async () => {
    const ada = stack.space();
    const { file, upload } = await ada.start('report.pdf', PDF.length, {
      folder: '/a//b/',
      tags: ['q1'],
      meta: { n: 1 },
    });
    expect(file).toMatchObject({ status: 'pending', folder: 'a/b', owner: 'ada', version: 1 });
    expect(file.url).toBeUndefined();
    expect((await ada.content(file)).status).toBe(409);
    expect(await ada.names()).toEqual([]);
    expect(await ada.names({ view: 'pending' })).toEqual(['report.pdf']);

    await put(upload, PDF);
    expect((await ada.call('POST', `/uploads/${file.id}/complete`)).status).toBe(202);
    const ready = await ada.settled(file.id);
    expect(ready).toMatchObject({
      status: 'ready',
      type: 'application/pdf',
      size: PDF.length,
      sha256: sha256(PDF),
      tags: ['q1'],
      meta: { n: 1 },
    });
    expect(await ada.names()).toEqual(['report.pdf']);
    expect((await request(ready.url)).bytes).toEqual(PDF);
    await eventually(async () => expect(await objectsOf(stack, file)).toHaveLength(1));
  });

  test('an HTML page named cat.png is refused by an image policy, and its bytes are deleted', async () => {
    const ada = stack.space();
    const file = await ada.upload('cat.png', HTML, { policy: 'photos', type: 'image/png' });
    expect(file).toMatchObject({
      status: 'rejected',
      error: { code: 'type_mismatch', detail: expect.stringContaining('text/html') },
    });
    expect((await ada.content(file)).status).toBe(409);
    expect(await ada.names({ view: 'rejected' })).toEqual(['cat.png']);
    await eventually(async () => expect(await objectsOf(stack, file)).toEqual([]));
  });

  test('a second PUT does not change a ready file, nor revive a rejected one', async () => {
    const ada = stack.space();
    const [good, bad] = ['x'.repeat(HTML.length), HTML];
    for (const [first, second, status] of [
      [good, bad, 'ready'],
      [bad, good, 'rejected'],
    ]) {
      const { file, upload } = await ada.start('a', good.length, {
        policy: 'text',
        type: 'text/plain',
      });
      await put(upload, first);
      const before = await ada.settled(file.id);
      await put(upload, second);
      await eventually(async () =>
        expect(await objectsOf(stack, file)).toHaveLength(status === 'ready' ? 1 : 0),
      );
      expect(await ada.settled(file.id)).toMatchObject({ status, version: before.version });
      if (status === 'ready') expect((await ada.content(file)).text).toBe(good);
    }
  });

  test('PUTs that race with validation never get unchecked bytes served', async () => {
    const ada = stack.space();
    const [good, bad] = ['x'.repeat(300_000), HTML.padEnd(300_000)];
    const race = async (_, round) => {
      const { file, upload } = await ada.start('a', good.length, {
        policy: 'text',
        type: 'text/plain',
      });
      for (let shot = 0; shot < 6; shot++) await put(upload, shot <= round % 6 ? good : bad);
      const settled = await ada.settled(file.id);
      return settled.status === 'ready'
        ? [sha256((await ada.content(file)).bytes), settled.sha256]
        : settled.error.code;
    };
    for (const outcome of await Promise.all(Array.from({ length: 18 }, race))) {
      expect([[sha256(good), sha256(good)], 'type_mismatch']).toContainEqual(outcome);
    }
  });

  test("a duplicate event, and S3's test event, change nothing", async () => {
    const ada = stack.space();
    const file = await ada.upload('a.txt', 'once');
    const event = arrivalOf(`${spaceKey(ada.claims.space)}/${file.id}`, Date.now());
    for (const message of [event, event, { Event: 's3:TestEvent' }])
      expect(await stack.enqueue('Arrivals', message)).toHaveProperty('MessageId');
    await ada.upload('later.txt');
    expect(await ada.settled(file.id)).toMatchObject({
      version: file.version,
      sha256: file.sha256,
    });
    expect((await ada.ok('GET', '/facets')).files).toBe(2);
    expect((await ada.content(file)).text).toBe('once');
  });

  test('the length is signed, and the bucket refuses what is not signed', async () => {
    const ada = stack.space();
    const { upload } = await ada.start('a.txt', 4);
    expect((await put(upload, 'five!')).status).toBe(403);
    expect((await put({ url: upload.url.split('?')[0] }, 'four')).status).toBe(403);
    const { url } = await ada.upload('b.txt');
    const { storage } = localClients(stack.layout);
    expect(
      (await request(`${stack.layout.urls.s3}/${storage.files.name}${new URL(url).pathname}`))
        .status,
    ).toBe(403);
  });

  test('one bad file does not stop the others, which are listed in the order given', async () => {
    const ada = stack.space();
    const files = [
      { name: 'a.png', size: 1 },
      { name: 'b.pdf', size: 1 },
      { name: 'c.png', size: 6e9 },
      { name: 'd.png', size: 1 },
    ];
    const { uploads } = await ada.ok('POST', '/uploads', { policy: 'photos', files });
    expect(uploads.map((entry) => entry.error?.code ?? entry.upload.mode)).toEqual([
      'put',
      'type_not_accepted',
      'too_large',
      'put',
    ]);
    expect(await ada.names({ view: 'pending' })).toEqual(['d.png', 'a.png']);
  });

  test('a repeated Idempotency-Key gives the same files, even at once', async () => {
    const ada = stack.space();
    const send = (name) =>
      ada.call(
        'POST',
        '/uploads',
        {
          files: [
            { name, size: 1 },
            { name, size: 2e8 },
          ],
        },
        { 'idempotency-key': 'k' },
      );
    const replies = await Promise.all([send('a'), send('a'), send('a')]);
    expect(
      new Set(replies.map(({ body }) => body.uploads.map(({ file }) => file.id).join())).size,
    ).toBe(1);
    expect(await ada.names({ view: 'pending' })).toHaveLength(2);
    expect((await send('b')).body).toMatchObject({ status: 422, code: 'idempotency_key_reused' });
  });

  test('an abandoned upload is gone, and bytes that still arrive are discarded', async () => {
    const ada = stack.space();
    const { file, upload } = await ada.start('a.txt', 4);
    expect((await ada.call('DELETE', `/uploads/${file.id}`)).status).toBe(204);
    await put(upload, 'late');
    await eventually(async () => expect(await objectsOf(stack, file)).toEqual([]));
    expect((await ada.call('GET', `/files/${file.id}`)).status).toBe(404);
    expect((await ada.call('DELETE', `/uploads/${(await ada.upload('b.txt')).id}`)).status).toBe(
      409,
    );
  });
});

describe('tokens', () => {
  test("another space's file is a 404 on every route", async () => {
    const { id } = await stack.space().upload('a.txt');
    const eve = stack.space();
    const calls = [
      ...['', '/content', '/history', '/data'].map((path) => ['GET', `/files/${id}${path}`]),
      ...[
        `/files/${id}/links`,
        `/files/${id}/restore`,
        `/uploads/${id}/complete`,
        `/uploads/${id}/renew`,
      ].map((path) => ['POST', path]),
      ...[`/files/${id}`, `/files/${id}?purge=true`, `/uploads/${id}`].map((path) => [
        'DELETE',
        path,
      ]),
      ['PATCH', `/files/${id}`, { name: 'mine' }],
      ['GET', `/uploads/${id}/parts`],
      ['GET', '/paths/a.txt'],
    ];
    for (const call of calls) expect([call, (await eve.call(...call)).status]).toEqual([call, 404]);
    expect(await eve.names()).toEqual([]);
  });

  test.each([
    ['forged', () => sign({ sub: 'a' }, 'another secret'), 'signature'],
    ['expired', () => sign({ sub: 'a', exp: 1 }, SECRET), 'expired'],
    ['endless', () => sign({ sub: 'a', exp: undefined }, SECRET), 'exp'],
    ['anonymous', () => sign({}, SECRET), 'sub'],
    ['ill-narrowed', () => sign({ sub: 'a', maxSize: '1MB' }, SECRET), 'maxSize'],
    [
      'unsigned',
      () => `${btoa('{"alg":"none"}')}.${btoa('{"sub":"a","exp":9999999999}')}.`,
      'not valid',
    ],
    ['garbled', () => 'abc', 'not valid'],
  ])('a token that is %s is refused', async (_, make, why) => {
    const { status, headers, body } = await request(`${stack.url}/v1/files`, {
      headers: { authorization: `Bearer ${await make()}` },
    });
    expect([status, headers['content-type']]).toEqual([401, 'application/problem+json']);
    expect(body).toMatchObject({
      status: 401,
      title: 'Unauthorized',
      code: 'invalid_token',
      detail: expect.stringContaining(why),
    });
  });

  test('a token stops working when it expires, though it was accepted before', async () => {
    const ada = stack.space({ exp: Math.ceil(Date.now() / 1000) + 4 });
    expect((await ada.query()).status).toBe(200);
    await eventually(async () => expect((await ada.query()).status).toBe(401), 15);
  });

  test('scopes are held to, and a writer sees the state of only its own uploads', async () => {
    const ada = stack.space();
    const [reader, writer] = [
      ada.as({ sub: 'r', scope: 'read' }),
      ada.as({ sub: 'w', scope: 'write' }),
    ];
    const [theirs, own] = [await ada.upload('a.txt'), await writer.upload('b.txt')];
    expect(own.status).toBe('ready');
    expect(own.url).toBeUndefined();
    const refused = await Promise.all([
      writer.call('GET', `/files/${theirs.id}`),
      writer.query(),
      writer.content(own),
      writer.call('DELETE', `/files/${own.id}`),
      writer.call('POST', '/files/batch', { ids: [own.id], action: 'purge' }),
      reader.call('POST', '/uploads', { files: [{ name: 'a', size: 1 }] }),
      reader.call('PATCH', `/files/${own.id}`, { name: 'x' }),
    ]);
    expect(refused.map(({ body }) => body.code)).toEqual(Array(7).fill('insufficient_scope'));
    const { file } = await ada.start('pending.txt', 1);
    expect((await writer.call('POST', `/uploads/${file.id}/renew`)).body.code).toBe('not_owner');
  });
});

describe('the edge of the API', () => {
  test.each([
    ['POST', '/uploads', '{', 400, undefined],
    ['POST', '/uploads', '[]', 400, undefined],
    ['POST', '/uploads', { files: [] }, 400, 'files'],
    ['POST', '/uploads', { files: [{ name: 'a' }] }, 400, 'files[0].size'],
    ['POST', '/uploads', { files: [{ name: 'a', size: -1 }] }, 400, 'files[0].size'],
    ['POST', '/uploads', { files: [{ name: 'a', size: 1, tag: 'x' }] }, 400, 'files[0].tag'],
    ['POST', '/uploads', { policy: 'constructor', files: [{ name: 'a', size: 1 }] }, 422, 'policy'],
    ['POST', '/uploads', { files: Array(101).fill({ name: 'a', size: 1 }) }, 422, 'files'],
    ['GET', '/files?limit=201', undefined, 400, 'limit'],
    ['GET', '/files?limit=1&limit=2', undefined, 400, 'limit'],
    ['GET', '/files?colour=red', undefined, 400, 'colour'],
    ['GET', '/files?view=all', undefined, 400, 'view'],
    ['GET', '/files/x?wait=21', undefined, 400, 'wait'],
    ['GET', '/files/%ff', undefined, 400, undefined],
    ['GET', `/files/${'x'.repeat(3000)}`, undefined, 404, undefined],
    ['GET', '/nothing', undefined, 404, undefined],
  ])('bad request %#: %s', async (method, path, body, status, param) => {
    const reply = await stack.space().call(method, path, body);
    expect([reply.status, reply.body.param]).toEqual([status, param]);
    expect(reply.body.detail).toContain(
      param === 'files' && status === 422 ? '100' : (param ?? ' '),
    );
  });

  test('only the configured origins get CORS headers, on errors too', async () => {
    const from = (origin, method) =>
      request(`${stack.url}/v1/uploads`, {
        method,
        headers: { origin, 'access-control-request-method': 'POST' },
      });
    const preflight = await from('https://app.example.com', 'OPTIONS');
    expect(preflight.status).toBe(204);
    expect(preflight.headers['access-control-allow-headers']).toContain('idempotency-key');
    expect(
      (await from('https://app.example.com', 'POST')).headers['access-control-allow-origin'],
    ).toBe('https://app.example.com');
    expect(
      (await from('https://other.example.com', 'OPTIONS')).headers['access-control-allow-origin'],
    ).toBeUndefined();
  });

  test('logs are JSON lines without tokens or signed URLs', async () => {
    const ada = stack.space();
    await request(
      (await ada.upload('a.png', await quadrants().png().toBuffer())).image.variants.thumb,
    );
    const log = stack.log('functions');
    expect(
      log
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).message),
    ).toEqual(expect.arrayContaining(['request', 'ready', 'rendered']));
    expect(log).not.toMatch(/eyJ|Signature=/);
  });
});
