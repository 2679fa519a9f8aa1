import { readdirSync, readFileSync } from 'node:fs';
import mime from 'mime';
import { inPackage } from './root.js';

export interface ConsoleFile {
  path: string;
  body: Buffer;
  type: string;
  cacheControl: string;
}

/** The built console, and the `config.json` that tells it where the API is. The page itself comes last. */
export function consoleFiles(apiUrl: string): ConsoleFile[] {
  const built = (path: string): [string, Buffer] => [
    path,
    readFileSync(inPackage('dist/web', path)),
  ];
  const files: [string, Buffer][] = [
    ...readdirSync(inPackage('dist/web/assets')).map((name) => built(`assets/${name}`)),
    ['config.json', Buffer.from(JSON.stringify({ apiUrl }))],
    built('index.html'),
  ];
  return files.map(([path, body]) => ({
    path,
    body,
    type: `${mime.getType(path)}; charset=utf-8`,
    cacheControl: path.startsWith('assets/') ? 'public, max-age=31536000, immutable' : 'no-cache',
  }));
}
