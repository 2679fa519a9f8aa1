import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { run, scratchFolder, stowage } from '../support/stack.js';

let cwd;
beforeEach(() => void (cwd = scratchFolder()));
afterEach(() => rmSync(cwd, { recursive: true }));
const read = (name) => readFileSync(join(cwd, name), 'utf8');
const write = (name, content) => writeFileSync(join(cwd, name), content);
const init = () => stowage(['init'], { cwd, env: { PATH: process.env.PATH } });

test("it writes the settings and the local stack's secrets, and nothing the second time", async () => {
  expect((await init()).stdout).toContain('Wrote stowage.yml, .gitignore, .env');
  const { jwt, webhook } = JSON.parse(read('.stowage/secrets.json'));
  expect({ ...parseEnv(read('.env')) }).toEqual({
    STOWAGE_URL: 'http://127.0.0.1:4000',
    STOWAGE_JWT_SECRET: jwt,
    STOWAGE_WEBHOOK_SECRET: webhook,
  });
  expect([(await init()).stdout, read('.gitignore')]).toEqual([
    expect.stringContaining('Nothing was missing'),
    '.env\n',
  ]);
});

test('the settings that it writes are strict', async () => {
  await init();
  expect(parse(read('stowage.yml')).strict).toBe(true);
});

test('it keeps what is there, with its line ends', async () => {
  const before = '\ufeffSTOWAGE_URL=https://files.example.com\r\nOTHER=é';
  write('.env', before);
  write('.gitignore', 'dist\r\n.env*\r\n');
  write('stowage.yml', 'trashDays: 1');
  expect((await init()).stdout).toMatch(/^Wrote .env.\n.env keeps its own STOWAGE_URL/);
  expect([read('.env').replace(/SECRET=.*/g, ''), read('stowage.yml')]).toEqual([
    `${before}\r\nSTOWAGE_JWT_\r\nSTOWAGE_WEBHOOK_\r\n`,
    'trashDays: 1',
  ]);
});

test('it leaves a .env in UTF-16 alone, and says why', async () => {
  const bytes = Buffer.from('\ufeffA=1\r\n', 'utf16le');
  write('.env', bytes);
  expect([await init(), readFileSync(join(cwd, '.env'))]).toMatchObject([
    { code: 1, stderr: expect.stringContaining('UTF-16') },
    bytes,
  ]);
});

test('it puts no secret into a .env that git tracks', async () => {
  write('.env', 'A=1');
  await run('bash', ['-c', 'git init -q && git add .env'], { cwd });
  expect([(await init()).stderr, read('.env')]).toEqual([
    expect.stringContaining('git tracks .env'),
    'A=1',
  ]);
});
