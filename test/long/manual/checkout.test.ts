import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { inPackage } from '../../../infra/root.js';
import { clean, sh } from '../../package/shell.js';
import { codeOf } from '../../support/manual.js';
import { request } from '../../support/space.js';
import { eventually, freePorts, scratchFolder } from '../../support/stack.js';

const commandsOf = (name) =>
  codeOf(name)
    .trim()
    .split('\n')
    .map((line) => line.replace(/\s+#.*/, ''));

const [START, TEST] = commandsOf('README.md#stowage sh');

test("the README's first command prints a link to the console", async () => {
  const data = scratchFolder();
  const env = { ...clean, STOWAGE_PORT: String(await freePorts()), STOWAGE_DATA: data };
  const child = spawn('bash', ['-c', START], {
    cwd: inPackage(),
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  try {
    await eventually(() => expect(output).toMatch(/Console +http/));
    const [, link] = /Console +(\S+)/.exec(output);
    expect((await request(link)).headers['content-type']).toContain('text/html');
  } finally {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
    await closed;
    rmSync(data, { recursive: true });
  }
});

test("the README's second command finds the tests", async () => {
  expect(await sh(`${TEST} -- --listTests`, inPackage())).toContain('main-job.test.ts');
});

const DEPLOYING = commandsOf('docs/deployment.md#deployment sh');
const needsAws = (command) => command.includes('--stage');

// test/deployment runs these commands against a mock of an account.
test.each(DEPLOYING.filter(needsAws))('`%s`, which needs AWS, has those flags', async (command) => {
  const help = await sh(`${command} --help`, inPackage());
  const options = help.slice(help.indexOf('Options:'));
  for (const flag of command.match(/--\w+/g)) expect(options).toContain(`${flag} <`);
});

test('the other commands of docs/deployment.md write the template and the zips', async () => {
  const folder = inPackage('.serverless');
  rmSync(folder, { recursive: true, force: true });
  for (const command of DEPLOYING.filter((one) => !needsAws(one))) await sh(command, inPackage());
  expect(readdirSync(folder)).toEqual(
    expect.arrayContaining(['cloudformation-template-update-stack.json', 'validate.zip']),
  );
});

// test/package/installed.test.ts installs it beside Stowage, and gets a poster.
test("docs/kinds.md installs the add-on that is Stowage's optional peer", () => {
  const { peerDependencies } = JSON.parse(readFileSync(inPackage('package.json'), 'utf8'));
  expect(commandsOf('docs/kinds.md#video-posters sh')).toEqual(
    Object.keys(peerDependencies).map((name) => `npm install ${name}`),
  );
});
