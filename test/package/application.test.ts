import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import { inPackage } from '../../infra/root.js';
import { useBrowser } from '../browser/browser.js';
import { expectAccessible } from '../browser/console.js';
import { HTML, report } from '../support/documents.js';
import { quadrants } from '../support/images.js';
import { request } from '../support/space.js';
import { eventually, freePorts, scratchFolder } from '../support/stack.js';
import { clean, sh } from './shell.js';

// The example stands in for a reader's own application. The pages' commands and files are used as they stand.

const app = scratchFolder();
const EXAMPLE = inPackage('examples/team-files');
const SLOW = 600_000;
const open = useBrowser();
let env, site;
const running = [];

beforeAll(async () => {
  const [STOWAGE_PORT, PORT] = [String(await freePorts()), String(await freePorts())];
  env = {
    ...clean,
    STOWAGE_PORT,
    PORT,
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
  };
  site = `http://127.0.0.1:${PORT}`;
  cpSync(EXAMPLE, app, { recursive: true });
  await sh(`npm run tarballs -- --pack-destination '${app}'`, inPackage());
}, SLOW);

afterEach(async () => {
  for (const child of running.splice(0)) {
    const ended = child.exitCode === null && once(child, 'close');
    if (ended) process.kill(-child.pid, 'SIGKILL');
    await ended;
  }
});
afterAll(() => rmSync(app, { recursive: true }), 120_000);

async function runLine(line) {
  if (!/# (leave this running|in another terminal)/.test(line)) return sh(line, app, env);
  running.push(
    spawn('bash', ['-c', line], {
      cwd: app,
      env,
      detached: true,
      stdio: ['ignore', 'pipe', 'inherit'],
    }),
  );
  running.at(-1).stdout.resume();
  await eventually(() =>
    request(line.includes('stowage dev') ? `http://127.0.0.1:${env.STOWAGE_PORT}` : site),
  );
}

const blocksIn = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/```(\w+)\n([^]*?)```/g)].map(([, language, code]) => ({
    language,
    code,
  }));

async function follow(blocks) {
  for (const { language, code } of blocks) {
    if (language === 'sh') for (const line of code.trim().split('\n')) await runLine(line);
    else writeFileSync(join(app, /^\/\/ ([\w/.]+)/.exec(code)[1]), code);
  }
  await sh('npx tsc', app);
}

async function visit() {
  const page = await open();
  await page.goto(site);
  const button = (name) => page.getByRole('button', { name, exact: true });
  async function pick(name, files) {
    const [chooser] = await Promise.all([
      page.waitForEvent('filechooser'),
      button(name).press('Enter'),
    ]);
    await chooser.setFiles(
      Object.entries(files).map(([name, content]) => ({
        name,
        mimeType: '',
        buffer: Buffer.from(content),
      })),
    );
  }
  const sees = (text) => page.getByText(text).first().waitFor();
  const loaded = (selector, part) =>
    page.waitForFunction(
      ([selector, part]) =>
        [...document.querySelectorAll(selector)].some(
          (image) => image.currentSrc.includes(part) && image.complete && image.naturalWidth > 0,
        ),
      [selector, part],
    );
  return { page, button, pick, sees, loaded };
}

const DROPZONE = 'Drop files here, or choose them';

test(
  'the example has an avatar that is replaced, and a shared project with search',
  async () => {
    await follow(blocksIn(join(EXAMPLE, 'README.md')));
    const { page, button, pick, sees, loaded } = await visit();
    for (const [picture, part] of [
      [quadrants(400, 400), '/public/'],
      [quadrants(300, 300).flip(), '-r2'],
    ]) {
      await pick('Choose a picture', { 'me.png': await picture.png().toBuffer() });
      await loaded('.face', part);
    }

    await pick(DROPZONE, { 'report.pdf': await report(2), 'page.pdf': HTML });
    await sees('page.pdf is really text/html');
    await loaded('.files img[srcset]', '160x');
    await eventually(async () =>
      expect(await page.locator('.files img').getAttribute('style')).not.toContain('background'),
    );

    await page.route(`http://127.0.0.1:${Number(env.STOWAGE_PORT) + 1}/**`, () => undefined);
    await button(DROPZONE).evaluate((zone) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(['The heron left.'], 'note.txt'));
      zone.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    });
    await page.getByRole('progressbar', { name: 'note.txt' }).waitFor();
    await expectAccessible(page);
    await button('Cancel note.txt').click();
    await sees('Cancelled');
    await page.unrouteAll({ behavior: 'ignoreErrors' });
    await button('Retry note.txt').click();
    await page.getByRole('link', { name: 'note.txt' }).waitFor();

    await Promise.all([
      page.waitForEvent('load'),
      page.getByLabel('Signed in as').selectOption('user-2'),
    ]);
    await page.getByRole('searchbox').fill('her');
    await page.locator('mark', { hasText: 'heron' }).waitFor();
    expect([
      await page.locator('.files li').count(),
      await page.locator('.face').count(),
      await button('Delete').count(),
    ]).toEqual([1, 0, 0]);

    await page.getByRole('searchbox').fill('');
    await pick(
      DROPZONE,
      Object.fromEntries(Array.from({ length: 9 }, (_, n) => [`${n}.txt`, 'text'])),
    );
    await eventually(async () => expect(await button('Delete').count()).toBe(9));
    await button('Show more').click();
    await page.getByRole('link', { name: 'report.pdf' }).waitFor();
  },
  SLOW,
);

test(
  "the README's button and its token route are at most 15 lines, and upload",
  async () => {
    rmSync(join(app, 'stowage.yml'));
    const [, ...blocks] = blocksIn(inPackage('README.md'));
    const lines = blocks
      .filter(({ language }) => language !== 'sh')
      .flatMap(({ code }) => code.trim().split('\n'));
    expect(lines.length).toBeLessThanOrEqual(15);
    await follow(blocks);
    const { page, pick } = await visit();
    await page.evaluate(() => void (window.alert = (url) => (window.uploaded = url)));
    await pick('Upload', { 'a.txt': 'from the README' });
    const url = await (await page.waitForFunction(() => window.uploaded)).jsonValue();
    expect((await request(url)).text).toBe('from the README');
  },
  SLOW,
);

test(
  'the tutorial does what it says, and so does the recipe with curl',
  async () => {
    await follow(blocksIn(inPackage('docs/tutorial.md')));
    const { page, pick, sees, loaded } = await visit();
    await pick(DROPZONE, { 'report.pdf': await report(2), 'page.pdf': HTML });
    await Promise.all([sees('is really text/html'), loaded('p img', '/private/')]);
    await page.getByRole('searchbox').fill('senal');
    await sees('Señal, page 1');

    const { code } = blocksIn(inPackage('docs/recipes.md')).find(
      ({ language }) => language === 'sh',
    );
    expect(await sh(code, app, env)).toMatch(/^ready\n.*'stowage.yml'.*\nthe same bytes\n\s*4\n$/);
  },
  SLOW,
);

test(
  "the client is under 1 MB with no dependencies, and passes others' checks of packages",
  async () => {
    const folder = join(app, 'node_modules/stowage-client');
    expect([
      parseInt(await sh(`du -sk '${folder}'`, app)) * 1024 < 1e6,
      JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).dependencies,
    ]).toEqual([true, undefined]);
    await sh('npm install --save-dev publint@0.3 @arethetypeswrong/cli@0.18 hono@4', app, env);
    await sh(
      'npx publint --strict stowage-client-*.tgz && npx attw stowage-client-*.tgz --exclude-entrypoints styles.css',
      app,
    );
  },
  SLOW,
);

test(
  "its types hold under TypeScript's CommonJS settings, and Jest's defaults run several stacks at once",
  async () => {
    cpSync(inPackage('test/package/commonjs'), join(app, 'commonjs'), { recursive: true });
    await sh(
      'npx tsc --strict --module commonjs --target es2020 --lib es2020,dom --types node --esModuleInterop --noEmit commonjs/types.ts',
      app,
    );
    const { numPassedTests } = JSON.parse(
      await sh(
        `node '${inPackage('node_modules/jest/bin/jest.js')}' --json`,
        join(app, 'commonjs'),
        { ...env, NODE_OPTIONS: '' },
      ),
    );
    expect(numPassedTests).toBe(3);
  },
  SLOW,
);
