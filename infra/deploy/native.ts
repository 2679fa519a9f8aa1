import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { POSTER_PACKAGE } from '../../lib/content/media/add-on.js';
import { inPackage } from '../root.js';

interface Manifest {
  version: string;
  dependencies?: Record<string, string>;
}

const manifestOf = (folder: string): Manifest =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;

function locate(name: string, from: string): string | undefined {
  const folders = createRequire(join(from, 'package.json')).resolve.paths(name) ?? [];
  return folders
    .map((folder) => join(folder, name))
    .find((folder) => existsSync(join(folder, 'package.json')));
}

/** The packages that cannot be bundled, and those that hold their binaries for a processor. */
const BINARIES = {
  sharp: (cpu: string) => [`@img/sharp-linux-${cpu}`, `@img/sharp-libvips-linux-${cpu}`],
  [POSTER_PACKAGE]: (cpu: string) => [`${POSTER_PACKAGE}-linux-${cpu}-gnu`],
};
type Native = keyof typeof BINARIES;

function collect(native: Native, from: string, cpu: string): Map<string, string> | undefined {
  const main = locate(native, from);
  if (!main) return undefined;
  const folders = new Map<string, string>([[native, main]]);
  for (const name of [
    ...Object.keys(manifestOf(main).dependencies ?? {}),
    ...BINARIES[native](cpu),
  ]) {
    const folder = locate(name, main);
    if (!folder) return undefined;
    folders.set(name, folder);
  }
  return folders;
}

/**
 * The folders of a package and its binaries for Lambda, by package name. None where it is not installed.
 * Off Linux they are fetched once.
 */
export function nativeForLambda(
  native: Native,
  architecture: string,
  cache: string,
): Map<string, string> {
  const cpu = architecture === 'arm64' ? 'arm64' : 'x64';
  const main = locate(native, inPackage());
  if (!main) return new Map();
  const installed = collect(native, inPackage(), cpu);
  if (installed) return installed;

  const { version } = manifestOf(main);
  const folder = join(cache, `${basename(native)}-${version}-${cpu}`);
  if (!collect(native, folder, cpu)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, 'package.json'),
      JSON.stringify({ dependencies: { [native]: version } }),
    );
    const args = ['install', '--os=linux', `--cpu=${cpu}`, '--libc=glibc', '--ignore-scripts'];
    execFileSync('npm', args, {
      cwd: folder,
      stdio: ['ignore', 2, 2],
      shell: process.platform === 'win32',
    });
  }
  const fetched = collect(native, folder, cpu);
  if (!fetched) throw new Error(`npm did not install ${native} for linux-${cpu}.`);
  return fetched;
}
