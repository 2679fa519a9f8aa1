import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CreateBucketCommand, HeadObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { HTML } from '../support/documents.js';
import { request } from '../support/space.js';
import { stowage, useStack } from '../support/stack.js';

const stack = useStack({ policies: { csv: { accept: ['.csv'] } } }, { STOWAGE_GRACE_SECONDS: '3' });

function workspace(space, files = {}) {
  const cwd = join(stack.env.STOWAGE_DATA, space);
  mkdirSync(cwd);
  function write(path, content) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), content);
  }
  for (const [path, content] of Object.entries(files)) write(path, content);
  const ada = stack.space({ space });
  const paths = async (view = 'ready') =>
    (await ada.list({ view })).items.map(({ folder, name }) => `${folder}/${name}`).sort();
  const run = (...args) =>
    stowage([...args, '--space', space], { cwd, env: { ...stack.env, XDG_CACHE_HOME: cwd } });
  return { ada, cwd, write, paths, run };
}

test('import keeps folders and dates, checks each file, and can be run again', async () => {
  const { s3 } = localClients(stack.layout);
  const Bucket = `${stack.layout.names.table}-old`;
  await s3.send(new CreateBucketCommand({ Bucket }));
  const objects = {
    'data/a.csv': 'a,b',
    'data/2025/Año +1 (100%).csv': 'c,d',
    'data/page.csv': HTML,
    'database/other.csv': 'e',
  };
  for (const [Key, Body] of Object.entries(objects))
    await s3.send(new PutObjectCommand({ Bucket, Key, Body }));
  const { LastModified } = await s3.send(new HeadObjectCommand({ Bucket, Key: 'data/a.csv' }));
  s3.destroy();
  await new Promise((resolve) => setTimeout(resolve, 2000));

  const { ada, paths, run } = workspace('imported');
  const args = ['import', `s3://${Bucket}/data`, '--folder', 'old', '--policy', 'csv'];
  expect(await run(...args)).toMatchObject({
    code: 3,
    stdout: '2 imported, 0 already there, 1 not imported\n',
    stderr: expect.stringContaining('type_mismatch'),
  });
  expect((await run(...args)).stdout).toBe('0 imported, 2 already there, 1 not imported\n');
  expect(await paths()).toEqual(['old/2025/Año +1 (100%).csv', 'old/a.csv']);
  const [file] = (await ada.list({ filter: "name = 'a.csv'" })).items;
  expect([
    Math.floor(Date.parse(file.createdAt) / 1000) * 1000,
    file.owner,
    (await request(file.url)).text,
  ]).toEqual([+LastModified, 'imported', 'a,b']);
  expect((await run('import', `s3://${Bucket}/nothing`)).code).toBe(5);
});

test('upload leaves out, tries out and replaces, and warns of secrets', async () => {
  const files = {
    'app/a.txt': 'a',
    'app/.env': 'KEY=1',
    'app/.git/config': 'c',
    'app/logs/a.log': 'l',
    'app/logs/keep.txt': 'k',
  };
  const { ada, write, paths, run } = workspace('uploaded', files);
  const tried = await run('upload', 'app', '--dry-run', '--exclude', '*.log');
  expect([tried.stdout.split('\n').at(-2), await paths()]).toEqual([
    '4 would be uploaded, 0 already there',
    [],
  ]);
  expect(tried.stderr).toContain('--exclude .env --exclude .git');

  const args = [
    'upload',
    'app',
    '--exclude',
    '.env',
    '--exclude',
    '.git/',
    '--exclude',
    'app/**/*.log',
    '--replace',
  ];
  expect((await run(...args)).stderr).toBe('');
  write('app/a.txt', 'changed');
  expect((await run(...args)).stdout).toContain('1 uploaded, 1 already there');
  expect(await paths()).toEqual(['app/a.txt', 'app/logs/keep.txt']);
  expect(await ada.names({ filter: 'revision = 2' })).toEqual(['a.txt']);
});

test('mv, cp, link, get -r and rm -r', async () => {
  const { cwd, paths, run } = workspace('moved', { 'a/one.txt': '1', 'a/b/two.txt': '2' });
  for (const args of [
    ['upload', 'a'],
    ['mv', 'a/one.txt', 'a/uno.txt'],
    ['cp', 'a/uno.txt', 'a/b'],
    ['mv', 'a', 'x/'],
    ['mv', 'x/a/b', 'x/a/c'],
  ])
    expect([args, (await run(...args)).code]).toEqual([args, 0]);
  expect(await paths()).toEqual(['x/a/c/two.txt', 'x/a/c/uno.txt', 'x/a/uno.txt']);
  expect(
    (await request((await run('link', 'x/a/uno.txt', '--expires-in', '1h')).stdout)).text,
  ).toBe('1');

  await run('get', '-r', 'x/a', '-o', 'out');
  expect(
    ['a/uno.txt', 'a/c/two.txt'].map((path) => readFileSync(join(cwd, 'out', path), 'utf8')),
  ).toEqual(['1', '2']);
  expect((await run('rm', '-r', 'x/a/c')).stdout).toBe('Trashed 2 files\n');
  expect([(await run('rm', '-r', '/')).code, (await run('mv', 'nothing', 'b')).code]).toEqual([
    2, 5,
  ]);
  expect([(await run('rm', '-r', '--purge', 'x')).stdout, await paths('trash')]).toEqual([
    'Purged 3 files\n',
    [],
  ]);
});

test('spaces lists, limits and, once told to, erases', async () => {
  const { ada, paths, run } = workspace('leaving');
  await ada.upload('a.txt', 'four');
  await run('spaces', 'quota', 'leaving', '--files', '5');
  expect((await run('spaces')).stdout).toMatch(/1 of 5 files +4 B.* leaving\n/i);
  expect([(await run('spaces', 'erase', 'leaving')).code, await paths()]).toEqual([1, ['/a.txt']]);
  expect([(await run('spaces', 'erase', 'leaving', '--yes')).stdout, await paths()]).toEqual([
    'Erased 1 files\n',
    [],
  ]);
});
