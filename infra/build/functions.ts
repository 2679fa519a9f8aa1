import { cpSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { POSTER_PACKAGE } from '../../lib/content/media/add-on.js';
import { chunkFolder, inPackage, inspectorName, licencesName } from '../root.js';
import { licencesOf } from './licences.js';
import { TRIMMING } from './trimming.js';

/** On Node, pdfkit's Unicode tables are read from a file that a bundle lacks. For browsers they are inlined. */
const inlineUnicodeTables: Plugin = {
  name: 'inline-unicode-tables',
  setup(bundler) {
    bundler.onLoad({ filter: /unicode-properties.binaryTrie\.node\.js$/ }, () => ({
      contents: "export * from './binaryTrie.browser.js';",
    }));
  },
};

const SQLITE = '@sqlite.org/sqlite-wasm';
const INSPECTING = ['validate', 'render'];

/** How a function is bundled. The benchmarks bundle their baselines the same way, but for the trimming. */
export const functionBuild = (entry: string, outdir: string, name: string): BuildOptions => ({
  entryPoints: { [name]: entry },
  outdir,
  outExtension: { '.js': '.mjs' },
  // What is imported on demand, such as the image decoders, is not parsed at a cold start.
  splitting: true,
  chunkNames: `${chunkFolder(name)}/[hash]`,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'esm',
  // The SDK's ES modules can be tree-shaken, and its CommonJS ones cannot.
  mainFields: ['module', 'main'],
  external: ['sharp', POSTER_PACKAGE],
  absWorkingDir: inPackage(),
  alias: {
    'buffer-crc32': inPackage('lib/features/exports/crc32.ts'),
    // s3-presigned-post asks for one exact version, and would bring a second copy.
    '@aws-sdk/client-s3': '@aws-sdk/client-s3',
  },
  plugins: [inlineUnicodeTables],
  minify: true,
  lineLimit: 500,
  legalComments: 'eof',
  logLevel: 'error',
  banner: {
    js: "import{createRequire as $require}from'node:module';const require=$require(import.meta.url),__dirname=import.meta.dirname,__filename=import.meta.filename;",
  },
});

export async function buildFunction(name: string): Promise<void> {
  const handler = inPackage(`functions/${name}.ts`);
  // Built together, so that a function and its inspector process share their chunks.
  const inspector = INSPECTING.includes(name) && {
    [inspectorName(name)]: inPackage('lib/content/inspector/main.ts'),
  };
  const { metafile } = await build({
    ...functionBuild(handler, inPackage('dist/functions'), name),
    entryPoints: { [name]: handler, ...inspector },
    plugins: [inlineUnicodeTables, ...TRIMMING],
    metafile: true,
  });
  // SQLite's loader looks for its program beside itself.
  if (
    Object.values(metafile.outputs).some(({ inputs }) =>
      Object.keys(inputs).some((path) => path.includes(SQLITE)),
    )
  )
    cpSync(
      inPackage('node_modules', SQLITE, 'sqlite-wasm/jswasm/sqlite3.wasm'),
      inPackage('dist/functions', chunkFolder(name), 'sqlite3.wasm'),
    );
  writeFileSync(inPackage('dist/functions', licencesName(name)), licencesOf(metafile));
}
