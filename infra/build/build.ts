import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { openApiDocument } from '../../lib/api/routes/openapi.js';
import { inPackage, licencesName, packageVersion } from '../root.js';
import { readService } from '../template.js';
import { buildClient } from './client.js';
import { copyFonts } from './fonts.js';
import { buildFunction, functionBuild } from './functions.js';
import { licencesOf } from './licences.js';
import { buildConsole } from './web.js';

const dist = inPackage('dist');
rmSync(dist, { recursive: true, force: true });

const entries = (paths: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(paths).map(([name, path]) => [name, inPackage(path)]));

/**
 * The AWS SDK is bundled, and is no dependency. So an installed command keeps the release that it was tested
 * with, whichever Node later ones ask for.
 */
async function buildCommand(): Promise<void> {
  const { dependencies, devDependencies } = JSON.parse(
    readFileSync(inPackage('package.json'), 'utf8'),
  ) as Record<string, object>;
  const { mainFields, banner, alias } = functionBuild('', dist, '');
  const { metafile } = await build({
    entryPoints: entries({
      cli: 'cli/main.ts',
      'server-thread': 'infra/local/server-thread.ts',
      'function-thread': 'infra/local/lambda/function-thread.ts',
    }),
    outdir: dist,
    absWorkingDir: inPackage(),
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    platform: 'node',
    target: 'node20',
    format: 'esm',
    ...{ mainFields, banner, alias },
    external: Object.keys({ ...dependencies, ...devDependencies }).filter(
      (name) => !name.startsWith('@aws-sdk/'),
    ),
    metafile: true,
  });
  writeFileSync(join(dist, licencesName('cli')), licencesOf(metafile));
}

await Promise.all([
  ...Object.keys(readService().functions).map(buildFunction),
  buildConsole(),
  buildClient(),
  buildCommand(),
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
