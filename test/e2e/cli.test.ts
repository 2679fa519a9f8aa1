import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { freePorts, stowage, useStack } from '../support/stack.js';

const stack = useStack({
  policies: { default: { visibility: ['private', 'public'] }, csv: { accept: ['.csv'] } },
});

async function workspace(name, files) {
  const cwd = join(stack.env.STOWAGE_DATA, name);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), content);
  }
  const ada = stack.space();
  const env = { ...stack.env, STOWAGE_TOKEN: await ada.token, XDG_CACHE_HOME: cwd };
  return { ada, cwd, run: (...args) => stowage(args, { cwd, env }) };
}

test('upload keeps the structure of a folder, and a second run sends only what changed', async () => {
  const { ada, cwd, run } = await workspace('tree', {
    'site/a.txt': 'a',
    'site/Sen\u0303al/b c.txt': 'b',
    'site/empty': '',
  });
  expect(await run('upload', 'site', '--tags', 'x,y')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('3 uploaded, 0 already there'),
  });
  expect(
    (await ada.list({ sort: 'name' })).items.map(
      ({ folder, name, tags }) => `${folder}/${name} ${tags}`,
    ),
  ).toEqual(['site/a.txt x,y', 'site/Señal/b c.txt x,y', 'site/empty x,y']);

  writeFileSync(join(cwd, 'site/a.txt'), 'A');
  symlinkSync('..', join(cwd, 'site/loop'));
  const again = await run('upload', 'site/.', '--folder', '/site/', '--json');
  expect(JSON.parse(again.stdout)).toMatchObject({
    uploaded: [{ name: 'a.txt' }],
    skipped: ['site/Señal/b c.txt', 'site/empty'],
    problems: [{ path: 'site/loop' }],
  });
});

test('ls, get, rm, restore and export', async () => {
  const { ada, cwd, run } = await workspace('life', { 'keep.txt': 'mine' });
  const [file] = await ada.seed([
    { name: 'a.txt', folder: 'f', content: 'one' },
    { name: 'keep.txt', content: 'longer' },
  ]);
  expect((await run('ls', 'f')).stdout).toMatch(new RegExp(`^${file.id} .* 3 bytes +f/a.txt\n$`));
  expect(
    JSON.parse((await run('ls', '--sort', '-size', '-n', '1', '--json')).stdout),
  ).toMatchObject([{ name: 'keep.txt' }]);
  expect((await run('get', 'f/a.txt', '-o', '-')).stdout).toBe('one');
  await run('get', file.id);
  expect(await run('get', 'keep.txt')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--force'),
  });
  expect(['a.txt', 'keep.txt'].map((name) => readFileSync(join(cwd, name), 'utf8'))).toEqual([
    'one',
    'mine',
  ]);

  await run('rm', 'f/a.txt');
  expect(await ada.names({ view: 'trash' })).toEqual(['a.txt']);
  await run('restore', 'f/a.txt');
  await run('export', 'csv', '--columns', 'name,size', '--sort', 'name', '-o', 'out.csv');
  expect(readFileSync(join(cwd, 'out.csv'), 'utf8')).toBe(
    '\ufeffname,size\r\na.txt,3\r\nkeep.txt,6\r\n',
  );
});

test('each kind of failure has its exit code', async () => {
  const { run } = await workspace('codes', { 'a.txt': 'a' });
  const commands = [
    ['--help'],
    ['ls', '--nope'],
    ['ls', '-f', 'size >'],
    ['upload', 'a.txt', '--policy', 'csv'],
    ['ls', '--token', 'bad'],
    ['get', 'none'],
    ['ls', '--url', `http://127.0.0.1:${await freePorts()}`],
  ];
  expect((await Promise.all(commands.map((args) => run(...args)))).map(({ code }) => code)).toEqual(
    [0, 2, 2, 3, 4, 5, 6],
  );
});

test('token mints the claims asked for', async () => {
  const { stdout } = await stowage(
    ['token', '--sub', 'bo', '--space', 's', '--scope', 'read,write', '--max-size', '1MB'],
    { env: stack.env },
  );
  expect(decodeJwt(stdout.trim())).toMatchObject({
    sub: 'bo',
    space: 's',
    scope: 'read write',
    maxSize: 1e6,
  });
  expect((await stowage(['ls', '--token', stdout.trim()], { env: stack.env })).code).toBe(0);
});
