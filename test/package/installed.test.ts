import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { inPackage } from '../../infra/root.js';
import { createInspector } from '../../lib/content/inspector/inspector.js';
import { unzip } from '../support/documents.js';
import { coloursOf, fixture, quadrants } from '../support/images.js';
import { request, spaceOn } from '../support/space.js';
import { eventually, freePorts, scratchFolder } from '../support/stack.js';
import { clean, sh } from './shell.js';

const folder = scratchFolder();
const source = join(folder, 'source');
afterAll(() => rmSync(folder, { recursive: true }), 120_000);

/** The working tree as a repository of its own, so that what is not yet committed is tested too. */
beforeAll(async () => {
  const files = (
    await sh('git ls-files -z --cached --others --exclude-standard', inPackage())
  ).split('\0');
  for (const file of files.filter((file) => file && existsSync(inPackage(file))))
    cpSync(inPackage(file), join(source, file));
  await sh(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm source',
    source,
  );
});

const PROGRAM = `
import { createClient, filter, type StowageFile } from 'stowage/client';
import { mintToken } from 'stowage/server';
const stowage = createClient({ url: process.argv[2]!, token: await mintToken({ secret: 'secret', sub: 'dev' }) });
const files: StowageFile[] = (await stowage.page({ filter: filter\`image.width = \${128}\` })).items;
// @ts-expect-error A size is a number.
const wrong: string = files[0]!.size;
console.log(files[0]!.name, (await fetch(files[0]!.image!.variants.thumb!)).status);
`;

/** The facts that the zip's own inspector finds in a film, far from any other `node_modules`. */
async function examinedInZip(path) {
  const task = scratchFolder();
  for (const [name, { content }] of await unzip(readFileSync(path))) {
    mkdirSync(dirname(join(task, name)), { recursive: true });
    writeFileSync(join(task, name), content);
  }
  const inspector = createInspector(join(task, 'functions/validate-inspector.mjs'));
  const film = fixture('portrait.mp4');
  const { facts } = await inspector.examine(
    { type: 'video/mp4', size: film.length },
    async () => film,
    () => {},
  );
  inspector.close();
  rmSync(task, { recursive: true });
  return Object.keys(facts);
}

const ADD_ON = '@napi-rs/webcodecs';

test.concurrent.each(['a tarball', 'git'])(
  'installed from %s, it serves, uploads, packages, and has its types',
  async (kind) => {
    const app = join(folder, kind.replace(' ', '-'));
    mkdirSync(app);
    writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
    if (kind !== 'git') await sh(`npm pack --pack-destination '${folder}'`, source);
    await sh(
      `npm install --prefer-offline --no-audit '${
        kind === 'git'
          ? `git+file://${source}`
          : join(
              folder,
              readdirSync(folder).find((name) => name.endsWith('.tgz')),
            )
      }'`,
      app,
    );

    // Posters are tested both ways: with the add-on beside the tarball, and without it beside git.
    const hasAddOn = kind !== 'git';
    expect(existsSync(join(app, 'node_modules', ADD_ON))).toBe(false);
    if (hasAddOn) await sh(`npm install --prefer-offline --no-audit ${ADD_ON}`, app);

    const env = { ...clean, STOWAGE_PORT: String(await freePorts()), STOWAGE_JWT_SECRET: 'secret' };
    const url = `http://127.0.0.1:${env.STOWAGE_PORT}`;
    writeFileSync(join(app, 'stowage.yml'), 'policies: { mine: { accept: [image/*] } }');
    await quadrants().png().toFile(join(app, 'a.png'));
    // Whichever AWS SDK is installed beside it, the command has its own.
    await sh('mv node_modules/@aws-sdk sdk', app);
    const dev = spawn(join(app, 'node_modules/.bin/stowage'), ['dev'], {
      cwd: app,
      env,
      stdio: 'ignore',
    });
    try {
      const page = await eventually(() => request(url));
      expect((await request(url + /\/assets\/main-\w+\.js/.exec(page.text)[0])).status).toBe(200);
      expect(await sh('node_modules/.bin/stowage upload a.png --policy mine', app, env)).toContain(
        '1 uploaded',
      );
      await sh('node_modules/.bin/stowage export pdf && node_modules/.bin/stowage check', app, env);

      writeFileSync(join(app, 'program.ts'), PROGRAM);
      await sh(
        `'${inPackage('node_modules/.bin/tsc')}' --strict --module nodenext --target es2022 --typeRoots '${inPackage('node_modules/@types')}' --types node program.ts`,
        app,
      );
      expect(await sh(`node program.js ${url}`, app)).toBe('a.png 200\n');

      const film = await spaceOn(url, 'secret').upload('a.mp4', fixture('portrait.mp4'));
      const poster =
        film.preview && (await coloursOf((await request(film.preview.variants.thumb)).bytes));
      expect([film.media.height, poster]).toEqual([
        240,
        hasAddOn ? ['green', 'yellow', 'red', 'blue'] : undefined,
      ]);
    } finally {
      if (dev.exitCode === null && dev.kill()) await once(dev, 'exit');
    }
    await sh('mv sdk node_modules/@aws-sdk', app);
    await sh('node_modules/.bin/stowage package', app, env);
    expect(await examinedInZip(join(app, '.serverless/validate.zip'))).toEqual(
      hasAddOn ? ['media', 'preview'] : ['media'],
    );
  },
  600_000,
);
