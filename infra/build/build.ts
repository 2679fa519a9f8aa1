import { chmodSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { openApiDocument } from '../../lib/api/routes/openapi.js';
import { inPackage, packageVersion } from '../root.js';
import { readService } from '../template.js';
import { copyFonts } from './fonts.js';
import { buildFunction } from './functions.js';
import { buildConsole } from './web.js';

const dist = inPackage('dist');
rmSync(dist, { recursive: true, force: true });

const entries = (paths: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(paths).map(([name, path]) => [name, inPackage(path)]));

await Promise.all([
  ...Object.keys(readService().functions).map(buildFunction),
  buildConsole(),
  build({
    entryPoints: entries({ client: 'client/index.ts' }),
    outdir: dist,
    bundle: true,
    format: 'esm',
    target: 'es2022',
    minifySyntax: true,
  }),
  build({
    entryPoints: entries({
      cli: 'cli/main.ts',
      server: 'client/server.ts',
      'server-thread': 'infra/local/server-thread.ts',
      'function-thread': 'infra/local/lambda/function-thread.ts',
    }),
    outdir: dist,
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    platform: 'node',
    target: 'node20',
    format: 'esm',
    packages: 'external',
  }),
]);

chmodSync(join(dist, 'cli.js'), 0o755);
writeFileSync(
  join(dist, 'functions/openapi.json'),
  JSON.stringify(openApiDocument(packageVersion())),
);
cpSync(
  inPackage('node_modules/@embedpdf/pdfium/dist/pdfium.wasm'),
  join(dist, 'functions/pdfium.wasm'),
);
copyFonts(join(dist, 'functions/fonts'));
