import { readFileSync, writeFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { build } from 'esbuild';
import { inPackage } from '../root.js';

/** Bundles the console with hashed names, and points its page at them. */
export async function buildConsole(): Promise<void> {
  const { metafile } = await build({
    entryPoints: ['web/main.tsx', 'web/styles/console.css', 'web/icon.svg'].map((path) =>
      inPackage(path),
    ),
    outdir: inPackage('dist/web/assets'),
    entryNames: '[name]-[hash]',
    loader: { '.svg': 'copy' },
    tsconfig: inPackage('tsconfig.json'),
    bundle: true,
    format: 'esm',
    target: ['es2022', 'chrome120', 'firefox120', 'safari17'],
    minify: true,
    metafile: true,
  });
  const assets = new Map(
    Object.keys(metafile.outputs).map((path) => [extname(path), `/assets/${basename(path)}`]),
  );
  const page = readFileSync(inPackage('web/index.html'), 'utf8').replace(
    /asset(\.\w+)/g,
    (whole, extension: string) => assets.get(extension) ?? whole,
  );
  writeFileSync(inPackage('dist/web/index.html'), page);
}
