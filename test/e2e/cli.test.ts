import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { eventually, freePorts, stowage, useStack } from '../support/stack.js';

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

test('token takes the longest link, and a second --allow adds to the first', async () => {
  const rules = ['--allow', '{"read":"size > 0"}', '--allow', '{"write":"size > 1"}'];
  const { stdout } = await stowage(['token', '--link-seconds', '2m', ...rules], { env: stack.env });
  expect(decodeJwt(stdout.trim())).toMatchObject({
    linkSeconds: 120,
    allow: { read: 'size > 0', write: 'size > 1' },
  });
});

test('dev says what settings without strict leave open', async () => {
  await eventually(() => expect(stack.output).toMatch(/^The settings lack "strict: true"/m));
});

test.each([
  [['token', '--role', '']],
  [['token', '--space', ' ']],
  [['token', '--scope', '']],
  [['token', '--policies', '']],
  [['token', '--accept', ',']],
  [['token', '--stage', '']],
  [['token', '--sub', '--scope=read']],
  [['token', '--allow', '{"read":"size > 0"}', '--allow', '{"read":"size > 1"}']],
  [['token', '--allow', '{"read":""}']],
  [['rm', '-r', 'f', '--token', '']],
  [['rm', '-r', '']],
  [['mv', '', 'g']],
  [['mv', 'f', '']],
  [['export', 'zip', '--ids', '']],
  [['upload', 'a.txt', '--folder', '--dry-run']],
  [['upload', 'a.txt', '--exclude', '']],
  [['spaces', 'erase', '', '--yes']],
])('%j is bad usage, and changes nothing', async (args) => {
  const { ada, run } = await workspace('blank', { 'a.txt': 'a' });
  await ada.seed([{ name: 'kept', folder: 'f' }]);
  expect(await run(...args)).toMatchObject({ code: 2, stdout: '' });
  expect((await ada.list()).items).toMatchObject([{ name: 'kept', folder: 'f' }]);
});

test('a blank filter or folder still means none', async () => {
  const { run } = await workspace('unfiltered', { 'a.txt': 'a' });
  await run('upload', 'a.txt', '--folder', '', '--tags', '');
  expect((await run('ls', '--filter', '')).stdout).toContain('  a.txt');
});

describe('get -r', () => {
  /** Each file's content, by its path. */
  const treeIn = (folder) =>
    Object.fromEntries(
      readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name))
        .map((path) => [relative(folder, path), readFileSync(path, 'utf8')]),
    );

  test('saves every file of one name, and does the same again with --force', async () => {
    const { ada, cwd, run } = await workspace('twins', { unrelated: '' });
    const [, older, , likeFolder] = await ada.seed([
      { name: 'a (2).txt', folder: 'f', content: 'really so named' },
      { name: 'a.txt', folder: 'f', content: 'older' },
      { name: 'a.txt', folder: 'f', content: 'newer' },
      { name: 'sub', folder: 'f', content: 'like a folder' },
      { name: '10:30.log', folder: 'f/sub', content: 'inside' },
    ]);
    for (const flags of [[], ['--force']]) {
      const { code, stdout, stderr } = await run('get', '-r', 'f', '--json', ...flags);
      expect(code).toBe(0);
      expect(treeIn(join(cwd, 'f'))).toEqual({
        'a.txt': 'newer',
        'a (2).txt': 'really so named',
        'a (3).txt': 'older',
        'sub (2)': 'like a folder',
        'sub/10:30.log': 'inside',
      });
      expect(JSON.parse(stdout).renamed).toEqual([
        { id: likeFolder.id, path: 'f/sub (2)' },
        { id: older.id, path: 'f/a (3).txt' },
      ]);
      expect(stderr).toContain(`f/a.txt (${older.id}) is saved as f/a (3).txt`);
    }
  });

  test('keeps apart two names that the file system takes for one', async () => {
    const { ada, cwd, run } = await workspace('folding', { 'f/É.txt': 'from an earlier run' });
    // Where the file system tells the two names apart, a link makes them one.
    if (!existsSync(join(cwd, 'f/é.txt'))) symlinkSync('É.txt', join(cwd, 'f/é.txt'));
    await ada.seed([
      { name: 'é.txt', folder: 'f', content: 'lower' },
      { name: 'É.txt', folder: 'f', content: 'upper' },
    ]);
    await run('get', '-r', 'f', '--force');
    expect(treeIn(join(cwd, 'f'))).toEqual({ 'É.txt': 'upper', 'é (2).txt': 'lower' });
  });

  test('shortens names that are too long for the file system', async () => {
    const { ada, cwd, run } = await workspace('long', { unrelated: '' });
    const name = (end) => `${'語'.repeat(100)}${end}.txt`;
    await ada.seed(['1', '2'].map((content) => ({ name: name(content), folder: 'f', content })));
    await run('get', '-r', 'f');
    expect(Object.values(treeIn(join(cwd, 'f'))).sort()).toEqual(['1', '2']);
  });
});
