import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { inPackage } from '../root.js';
import { licencesOf } from './licences.js';

export const FORMATS = ['esm', 'cjs'] as const;

/** The package `stowage-client`, and the copy of it that `stowage` exports, which has `testing` too. */
export const CLIENT_FOLDERS = {
  own: inPackage('client/dist'),
  inStowage: inPackage('dist/client'),
};

/** Each entry point takes the others from beside it, so that there is one `StowageError` for `instanceof`. */
const neighbours: Plugin = {
  name: 'neighbours',
  setup(bundler) {
    bundler.onResolve(
      { filter: /^\.\/error\.js$|\/client\/(index|server)\.js$/ },
      ({ path, importer }) =>
        importer.includes('node_modules')
          ? undefined
          : { path: path.endsWith('server.js') ? './server.js' : './index.js', external: true },
    );
  },
};

async function buildFormat(format: (typeof FORMATS)[number]): Promise<void> {
  const { own, inStowage } = CLIENT_FOLDERS;
  const options = (name: string, entry: string, folder = own): BuildOptions => ({
    entryPoints: { [name]: inPackage(entry) },
    outdir: join(folder, format),
    absWorkingDir: inPackage(),
    ...{ format, bundle: true, target: 'es2022', minifySyntax: true },
  });
  const [{ metafile }] = await Promise.all([
    build({ ...options('server', 'client/server.ts'), plugins: [neighbours], metafile: true }),
    build({ ...options('index', 'client/index.ts'), minifyWhitespace: true, lineLimit: 200 }),
    // Next.js runs a module on the server unless it begins so.
    build({
      ...options('react', 'client/react/index.ts'),
      external: ['react'],
      banner: { js: "'use client';" },
    }),
    build({
      ...options('testing', 'cli/testing.ts', inStowage),
      platform: 'node',
      plugins: [neighbours],
      define: format === 'cjs' ? { 'import.meta.dirname': '__dirname' } : {},
    }),
  ]);
  if (format === 'cjs') writeFileSync(join(own, 'cjs/package.json'), '{ "type": "commonjs" }\n');
  else writeFileSync(join(own, 'licences.txt'), licencesOf(metafile));
}

export async function buildClient(): Promise<void> {
  const { own, inStowage } = CLIENT_FOLDERS;
  rmSync(own, { recursive: true, force: true });
  await Promise.all(FORMATS.map(buildFormat));
  cpSync(inPackage('client/react/styles.css'), join(own, 'styles.css'));
  cpSync(inPackage('LICENSE'), join(own, 'LICENSE'));
  cpSync(own, inStowage, { recursive: true });
}
