import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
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

function collect(from: string, cpu: string): Map<string, string> | undefined {
  const sharp = locate('sharp', from);
  if (!sharp) return undefined;
  const folders = new Map([['sharp', sharp]]);
  for (const name of [
    ...Object.keys(manifestOf(sharp).dependencies ?? {}),
    `@img/sharp-linux-${cpu}`,
    `@img/sharp-libvips-linux-${cpu}`,
  ]) {
    const folder = locate(name, sharp);
    if (!folder) return undefined;
    folders.set(name, folder);
  }
  return folders;
}

/** The folders of sharp and its binaries for Lambda, by package name. Off Linux they are fetched once. */
export function sharpForLambda(architecture: string, cache: string): Map<string, string> {
  const cpu = architecture === 'arm64' ? 'arm64' : 'x64';
  const installed = collect(inPackage(), cpu);
  if (installed) return installed;

  const { version } = manifestOf(locate('sharp', inPackage()) ?? '');
  const folder = join(cache, `sharp-${version}-${cpu}`);
  if (!collect(folder, cpu)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, 'package.json'),
      JSON.stringify({ dependencies: { sharp: version } }),
    );
    const args = ['install', '--os=linux', `--cpu=${cpu}`, '--libc=glibc', '--ignore-scripts'];
    execFileSync('npm', args, {
      cwd: folder,
      stdio: ['ignore', 2, 2],
      shell: process.platform === 'win32',
    });
  }
  const fetched = collect(folder, cpu);
  if (!fetched) throw new Error(`npm did not install sharp for linux-${cpu}.`);
  return fetched;
}
