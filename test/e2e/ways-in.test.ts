import { createHash, randomBytes } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { put as putObject, read } from '../../lib/platform/storage/bucket.js';
import { copy } from '../../lib/platform/storage/copy.js';
import { HTML, PDF } from '../support/documents.js';
import { put, request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const MiB = 2 ** 20;
const stack = useStack({
  policies: { huge: { maxSize: '20GiB' }, small: { maxSize: 10 }, pdf: { accept: ['.pdf'] } },
});

describe('multipart', () => {
  test('parts have signed lengths, missing ones are named, and completing is safe to repeat', async () => {
    const ada = stack.space();
    const bytes = randomBytes(9 * MiB);
    const sha256 = createHash('sha256').update(bytes).digest('hex');
    const { file, upload } = await ada.start('a.bin', bytes.length, { mode: 'multipart', sha256 });
    expect(upload).toEqual({ mode: 'multipart', partSize: 8 * MiB, partCount: 2 });
    const { parts } = await ada.ok('POST', `/uploads/${file.id}/parts`, { partNumbers: [1, 2] });
    const complete = () => ada.call('POST', `/uploads/${file.id}/complete`);

    expect((await put(parts[1], 'short')).status).toBe(403);
    await put(parts[0], bytes.subarray(0, 8 * MiB));
    expect((await complete()).body).toMatchObject({
      status: 409,
      missing: [2],
      detail: expect.stringContaining('2'),
    });
    expect((await ada.call('POST', `/uploads/${file.id}/parts`, { partNumbers: [3] })).status).toBe(
      400,
    );
    await put(parts[1], bytes.subarray(8 * MiB));
    expect((await Promise.all([complete(), complete()])).map(({ status }) => status)).toEqual([
      202, 202,
    ]);
    expect(await ada.settled(file.id)).toMatchObject({ status: 'ready', sha256 });
    expect((await complete()).body.status).toBe('ready');
  });

  test('the mode follows the size, up to 20 GiB', async () => {
    const ada = stack.space();
    const start = (size, mode) => ada.start('a.bin', size, { policy: 'huge', mode });
    expect((await start(100 * MiB)).upload.mode).toBe('put');
    expect((await start(100 * MiB + 1)).upload.mode).toBe('multipart');
    expect((await start(20 * 2 ** 30)).upload.partCount).toBe(2560);
    expect((await start(20 * 2 ** 30 + 1)).error).toMatchObject({
      code: 'too_large',
      detail: expect.stringContaining('20 GiB'),
    });
    expect((await start(6e9, 'put')).error.detail).toContain('multipart');
  });

  test('an abandoned upload takes no more parts', async () => {
    const ada = stack.space();
    const { file } = await ada.start('a.bin', 4, { mode: 'multipart' });
    const [part] = (await ada.ok('POST', `/uploads/${file.id}/parts`, { partNumbers: [1] })).parts;
    await ada.ok('DELETE', `/uploads/${file.id}`);
    expect((await put(part, 'text')).status).toBe(404);
  });

  test('a copy in parts, as made past 5 GiB, is whole', async () => {
    const { storage, s3 } = localClients(stack.layout);
    const [bytes, bucket] = [randomBytes(11 * MiB), storage.files];
    await putObject(bucket, 'test/from', bytes);
    await copy(
      { bucket, key: 'test/from' },
      { bucket, key: 'test/to' },
      bytes.length,
      { ContentType: 'a/b' },
      5 * MiB,
    );
    expect((await read(bucket, 'test/to')).equals(bytes)).toBe(true);
    s3.destroy();
  });
});

describe('form', () => {
  function submit({ url, fields }, content, overrides = {}) {
    const body = new FormData();
    for (const [name, value] of Object.entries({ ...fields, ...overrides }))
      body.append(name, value);
    body.append('file', new Blob([content]), 'chosen.txt');
    return request(url, { method: 'POST', body, redirect: 'manual' });
  }

  test('the POST policy holds the size and the key', async () => {
    const ada = stack.space();
    const { file, upload } = await ada.start('a.txt', 4, { mode: 'form' });
    for (const refused of [
      await submit(upload, 'longer'),
      await submit(upload, 'ab'),
      await submit(upload, 'text', { key: 'other' }),
      await submit({ ...upload, fields: { key: upload.fields.key } }, 'text'),
    ]) {
      expect([400, 403]).toContain(refused.status);
    }
    expect((await submit(upload, 'text')).status).toBe(204);
    expect((await ada.content(await ada.settled(file.id))).text).toBe('text');
  });

  test('without a size it takes any that the policy allows, then redirects', async () => {
    const ada = stack.space();
    const [{ file, upload }] = (
      await ada.ok('POST', '/uploads', {
        policy: 'small',
        mode: 'form',
        redirect: 'https://app.example.com/done',
        files: [{ name: 'a.txt' }],
      })
    ).uploads;
    expect((await submit(upload, 'eleven char')).status).toBe(400);
    expect(await submit(upload, 'seven c')).toMatchObject({
      status: 303,
      headers: { location: expect.stringMatching(/^https:\/\/app.example.com\/done\?/) },
    });
    expect(await ada.settled(file.id)).toMatchObject({ status: 'ready', size: 7 });
  });
});

describe('inline', () => {
  test('a form with several files, each judged on its own', async () => {
    const body = new FormData();
    body.append('file', new Blob([PDF]), 'Año "1" 100%25 🎉.pdf');
    body.append('other', new Blob([HTML]), 'fake.pdf');
    body.append('file', new Blob([PDF]), 'C:\\fakepath\\b.pdf');
    body.append('unused', new Blob([]), '');
    for (const [name, value] of [
      ['policy', 'pdf'],
      ['folder', 'x'],
      ['tags', 'a, b'],
      ['tags', '["c,d"]'],
      ['meta', '{"n":1}'],
    ])
      body.append(name, value);
    expect((await stack.space().ok('POST', '/files', body)).uploads).toMatchObject([
      {
        file: {
          status: 'ready',
          name: 'Año "1" 100%25 🎉.pdf',
          folder: 'x',
          tags: ['a', 'b', 'c,d'],
          meta: { n: 1 },
        },
      },
      { error: { code: 'type_mismatch' } },
      { file: { name: 'b.pdf' } },
    ]);
  });

  test('base64 in its usual forms, and data URIs', async () => {
    const ada = stack.space();
    const bytes = Buffer.from('¿qué? >>> ~~~ '.repeat(20));
    const base64 = bytes.toString('base64');
    const forms = [
      base64,
      base64.replace(/.{76}/g, '$&\r\n'),
      bytes.toString('base64url'),
      `data:text/plain;charset=utf-8;base64,${base64}`,
      `data:,${encodeURIComponent(bytes.toString())}`,
    ];
    const { uploads } = await ada.ok('POST', '/files', {
      files: ['not*base64', ...forms].map((data) => ({ name: 'a.txt', data })),
    });
    expect(uploads[0].error).toMatchObject({
      code: 'invalid_data',
      detail: expect.stringContaining('"*"'),
    });
    for (const { file } of uploads.slice(1)) {
      expect(await ada.ok('GET', `/files/${file.id}/data`)).toEqual({
        dataUri: `data:text/plain;charset=utf-8;base64,${base64}`,
      });
    }
  });

  test('the limits of 4 MiB a call and 1 MiB a data URI', async () => {
    const ada = stack.space();
    const send = (size) =>
      ada.call('POST', '/files', {
        files: [{ name: 'a.bin', data: Buffer.alloc(size).toString('base64') }],
      });
    const [{ file }] = (await send(4 * MiB)).body.uploads;
    expect((await ada.call('GET', `/files/${file.id}/data`)).body).toMatchObject({
      status: 413,
      detail: expect.stringContaining('1 MiB'),
    });
    for (const size of [4 * MiB + 1, 9 * MiB])
      expect((await send(size)).body).toMatchObject({
        status: 413,
        detail: expect.stringContaining('4 MiB'),
      });
  });

  test('a wrong size, a wrong checksum and a broken form are named', async () => {
    const ada = stack.space();
    const { uploads } = await ada.ok('POST', '/files', {
      files: [{ size: 9 }, { sha256: 'A'.repeat(64) }].map((wrong) => ({
        name: 'a',
        data: 'YQ==',
        ...wrong,
      })),
    });
    expect(uploads.map(({ error }) => error.code)).toEqual(['size_mismatch', 'checksum_mismatch']);
    expect(
      (
        await ada.call('POST', '/files', '--x\r\nbroken', {
          'content-type': 'multipart/form-data; boundary=x',
        })
      ).status,
    ).toBe(400);
  });
});
