import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { put, request } from '../support/space.js';
import { eventually, freePorts, onRealServers, run, stowage, useStack } from '../support/stack.js';

const stack = useStack(
  { policies: { default: { visibility: ['private', 'public'] } }, trashDays: 0.00002 },
  { STOWAGE_GRACE_SECONDS: '2' },
);

test('the printed example works when pasted', async () => {
  const example = stack.output.split('\n').filter((line) => /export TOKEN|curl/.test(line));
  const { stdout } = await run('bash', ['-c', example.join('\n')]);
  expect(stdout).toMatch(/"status":"ready".*"items":\[\{[^}]*"name":"hello.txt"/);
});

test('files, links and uploads in flight outlive kill -9', async () => {
  const ada = stack.space();
  const kept = [
    await ada.upload('a.txt', 'private'),
    await ada.upload('b.txt', 'public', { visibility: 'public' }),
  ];
  const flying = (
    await ada.ok('POST', '/uploads', {
      files: Array(40).fill({ name: 'c.txt', size: 4, tags: ['t'] }),
    })
  ).uploads;
  const unsent = await ada.start('d.txt', 4);
  await Promise.all(flying.map(({ upload }) => put(upload, 'text')));
  await stack.stop('SIGKILL');
  await stack.start();

  expect(await Promise.all(kept.map(async ({ url }) => (await request(url)).text))).toEqual([
    'private',
    'public',
  ]);
  await put(unsent.upload, 'late');
  for (const { file } of [...flying, unsent])
    expect((await ada.settled(file.id)).status).toBe('ready');
  expect(await ada.ok('GET', '/facets')).toMatchObject({
    files: 43,
    tags: [{ value: 't', count: 40 }],
  });
  for (const { file } of flying)
    await eventually(() => expect(stack.log('events')).toContain(`evt_${file.id}_2`));
  expect(await stowage(['check'], { env: stack.env })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(' 0 problems found'),
  });
});

test('a multipart upload resumes after a restart without resending stored parts', async () => {
  const ada = stack.space();
  const bytes = randomBytes(17 * 2 ** 20);
  const { file, upload } = await ada.start('big.bin', bytes.length, { mode: 'multipart' });
  async function send(partNumbers) {
    for (const part of (await ada.ok('POST', `/uploads/${file.id}/parts`, { partNumbers })).parts) {
      await put(
        part,
        bytes.subarray((part.partNumber - 1) * upload.partSize, part.partNumber * upload.partSize),
      );
    }
  }
  await send([3, 1]);
  await stack.stop('SIGKILL');
  await stack.start();

  expect((await ada.ok('GET', `/uploads/${file.id}/parts`)).parts).toEqual([
    { partNumber: 1, size: upload.partSize },
    { partNumber: 3, size: 2 ** 20 },
  ]);
  await send([2]);
  await ada.ok('POST', `/uploads/${file.id}/complete`);
  expect((await request((await ada.settled(file.id)).url)).bytes.equals(bytes)).toBe(true);
});

test('the trash is purged after trashDays', async () => {
  const ada = stack.space();
  const { id } = await ada.upload('a.txt');
  await ada.call('DELETE', `/files/${id}`);
  await eventually(async () => expect((await ada.call('GET', `/files/${id}`)).status).toBe(404));
});

test('a busy port, a used folder and a wrong setting each stop start-up with their cause', async () => {
  const port = stack.env.STOWAGE_PORT;
  expect(await stowage(['dev'], { env: stack.env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`Port ${port} is already in use`),
  });
  const env = { ...stack.env, STOWAGE_PORT: String(await freePorts()) };
  if (!onRealServers)
    expect((await stowage(['dev'], { env })).stderr).toContain('Another Stowage is using');
  const path = join(env.STOWAGE_DATA, 'wrong.yml');
  writeFileSync(path, 'policies:\n  photos:\n    maxSize: lots\n');
  expect(await stowage(['dev'], { env: { ...env, STOWAGE_CONFIG: path } })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('policies.photos.maxSize'),
  });
});

test('Ctrl-C stops everything', async () => {
  expect(await stack.stop('SIGINT')).toBe(0);
  for (const port of Object.values(stack.layout.ports))
    await expect(fetch(`http://127.0.0.1:${port}`)).rejects.toThrow();
});
