import { createHash } from 'node:crypto';
import {
  createReadStream,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { lstat, readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, join, resolve, sep } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { ResumeStore, Sliceable } from '../client/index.js';
import { dataFolder } from '../infra/local/layout.js';

export interface LocalFile {
  path: string;
  folder: string;
  name: string;
  size: number;
}

/** As `cp -r` does, `photos` brings its own name along and `photos/.` only its content. */
export async function* walk(
  path: string,
  folder: string,
  onPassed: (path: string, why: string) => void,
  isExcluded: (path: string) => boolean = () => false,
  top = true,
): AsyncGenerator<LocalFile> {
  const name = basename(path).normalize('NFC');
  if (isExcluded(path)) return;
  try {
    const facts = await stat(path);
    if (facts.isFile()) return void (yield { path, folder, name, size: facts.size });
    if (!facts.isDirectory()) return onPassed(path, 'it is not a regular file');
    // It holds the local stack's secrets.
    if (resolve(path) === dataFolder(process.env)) return;
    if (!top && (await lstat(path)).isSymbolicLink())
      return onPassed(path, 'it is a link to a folder');
    const inner = name === '.' || name === '..' ? folder : [folder, name].filter(Boolean).join('/');
    for (const child of (await readdir(path)).sort())
      yield* walk(join(path, child), inner, onPassed, isExcluded, false);
  } catch (error) {
    onPassed(path, (error as Error).message);
  }
}

/** As in a `.gitignore`, a pattern fits a path's last steps. `*` and `?` stay within a step, and `**` does not. */
export function excluding(patterns: string[] = []): (path: string) => boolean {
  const WILDCARDS: Record<string, string> = {
    '**/': '(.*/)?',
    '**': '.*',
    '*': '[^/]*',
    '?': '[^/]',
  };
  const expressions = patterns.map((pattern) => {
    const source = pattern
      .normalize('NFC')
      .replace(/^\.?\/|\/$/g, '')
      .replace(/\*\*\/?|[*?]|[.+^${}()|[\]\\]/g, (sign) => WILDCARDS[sign] ?? `\\${sign}`);
    return new RegExp(`(^|/)${source}$`, 'u');
  });
  return (path) =>
    expressions.some((expression) => expression.test(path.normalize('NFC').replaceAll(sep, '/')));
}

/** The name of the file, or of the folder that it is in, if that usually holds secrets. */
export function secretIn({ path, name }: LocalFile): string | undefined {
  if (path.split(sep).includes('.git')) return '.git';
  return /^\.env($|\.(?!example|sample))/.test(name) ? name : undefined;
}

export async function sha256Of(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
  return hash.digest('hex');
}

export const dataOf = ({ path, size }: LocalFile): Sliceable => ({
  size,
  async slice(start, end) {
    const bytes =
      end > start ? await buffer(createReadStream(path, { start, end: end - 1 })) : Buffer.alloc(0);
    if (bytes.length !== end - start)
      throw new Error('The file changed while it was being uploaded.');
    return new Uint8Array(bytes);
  },
});

/** Notes unfinished uploads in the user's cache folder, so that the next run resumes them. */
export function resumeStore(): ResumeStore {
  const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'stowage');
  const pathOf = (key: string): string =>
    join(folder, createHash('sha256').update(key).digest('hex'));
  return {
    getItem: (key) => (existsSync(pathOf(key)) ? readFileSync(pathOf(key), 'utf8') : null),
    setItem(key, id) {
      mkdirSync(folder, { recursive: true });
      writeFileSync(pathOf(key), id);
    },
    removeItem: (key) => rmSync(pathOf(key), { force: true }),
  };
}
