import { createWriteStream, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import { POSTER_PACKAGE } from '../../lib/content/media/add-on.js';
import type { Settings } from '../../lib/rules/settings/settings.js';
import { chunkFolder, inPackage, inspectorName, licencesName } from '../root.js';
import { readService } from '../template.js';
import { nativeForLambda } from './native.js';

/** What a function reads from beside its bundle. */
const ASSETS: Record<string, string[]> = {
  files: ['openapi.json'],
  export: ['fonts'],
  validate: ['fonts', 'pdfium.wasm'],
  render: ['fonts', 'pdfium.wasm'],
};

/** A fixed time makes an unchanged function's zip the same, so it is not deployed again. */
const ENTRY = { mtime: new Date(2020, 0, 1), mode: 0o100644, forceDosTimestamp: true };

function* filesIn(path: string, name: string): Generator<[path: string, name: string]> {
  if (!statSync(path).isDirectory()) yield [path, name];
  else
    for (const child of readdirSync(path).sort())
      if (child !== 'node_modules') yield* filesIn(join(path, child), `${name}/${child}`);
}

/** Only `notify` gets the webhooks' URLs, which may hold a password. */
export const settingsFile = (name: string, settings: Settings): Buffer =>
  Buffer.from(JSON.stringify(name === 'notify' ? settings : { ...settings, webhooks: [] }));

/** Writes each function's zip into `folder`. */
export async function writeArtifacts(folder: string, settings: Settings): Promise<void> {
  const { functions, provider } = readService();
  const write = async (name: string): Promise<void> => {
    const own = [
      `${name}.mjs`,
      `${inspectorName(name)}.mjs`,
      chunkFolder(name),
      licencesName(name),
      ...(ASSETS[name] ?? []),
    ]
      .filter((entry) => existsSync(inPackage('dist/functions', entry)))
      .flatMap((entry) => [...filesIn(inPackage('dist/functions', entry), `functions/${entry}`)]);
    const decodes = own.some(
      ([path]) => path.endsWith('.mjs') && /from\s*"sharp"/.test(readFileSync(path, 'utf8')),
    );
    const native = [
      ...(decodes ? ['sharp' as const] : []),
      ...(name === 'validate' ? ([POSTER_PACKAGE] as const) : []),
    ];
    const packages = native.flatMap((one) => [
      ...nativeForLambda(one, provider.architecture, folder),
    ]);

    const zip = new ZipFile();
    zip.addBuffer(settingsFile(name, settings), 'settings.json', ENTRY);
    for (const [path, entry] of [
      ...own,
      ...packages.flatMap(([module, path]) => [...filesIn(path, `node_modules/${module}`)]),
    ]) {
      zip.addFile(path, entry, ENTRY);
    }
    zip.end();
    await pipeline(zip.outputStream, createWriteStream(join(folder, `${name}.zip`)));
  };
  await Promise.all(Object.keys(functions).map(write));
}
