// Installs and builds whatever is missing or out of date. It is plain JavaScript because it has to
// run in a fresh clone, before anything is installed.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** @param {string} path @returns {string[]} */
const filesIn = (path) =>
  statSync(path).isDirectory()
    ? readdirSync(path)
        .filter((name) => name !== 'dist')
        .flatMap((name) => filesIn(join(path, name)))
    : [path];

/**
 * Runs `work` unless `stamp` shows that it was done for these inputs.
 * @param {string} stamp @param {string[]} inputs @param {() => unknown} work @returns {Promise<void>}
 */
async function whenChanged(stamp, inputs, work) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap((input) => filesIn(join(root, input))))
    hash.update(file).update(readFileSync(file));
  const [path, digest] = [join(root, stamp), hash.digest('hex')];
  if (existsSync(path) && readFileSync(path, 'utf8') === digest) return;
  await work();
  writeFileSync(path, digest);
}

// npm writes its own record of an install last, so one that is newer than the lock file is whole.
const installed = join(root, 'node_modules/.package-lock.json');
const current =
  existsSync(installed) &&
  statSync(installed).mtimeMs + 5000 >= statSync(join(root, 'package-lock.json')).mtimeMs;
// `prepare` also runs at the end of an install, which must not start another.
const installing =
  process.env.npm_lifecycle_event === 'prepare' &&
  !['pack', 'publish'].includes(process.env.npm_command ?? '');
if (!current && !installing) {
  console.error('Installing dependencies…');
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', {
    cwd: root,
    stdio: ['ignore', 2, 2],
  });
}

const sources = [
  'functions',
  'lib',
  'infra',
  'client',
  'cli',
  'web',
  'serverless.yml',
  'package.json',
  'package-lock.json',
];
/** @param {string} name @returns {Promise<void>} */
async function runScript(name) {
  const outfile = join(root, `node_modules/.cache/stowage/${name}.js`);
  const { build } = await import('esbuild');
  await build({
    entryPoints: [join(root, `infra/build/${name}.ts`)],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
  });
  await import(pathToFileURL(outfile).href);
}

const inputs = sources.filter((source) => existsSync(join(root, source)));
await whenChanged('dist/.stamp', inputs, () => runScript('build'));
// Only the packages need their types, which take a while.
if (process.argv.includes('--types'))
  await whenChanged('dist/.stamp-types', inputs, () => runScript('declarations'));
