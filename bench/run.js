// `npm run bench [section…]`
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const outdir = new URL('../node_modules/.cache/stowage/bench/', import.meta.url);
await build({
  entryPoints: ['main', 'host'].map((name) =>
    fileURLToPath(new URL(`${name}.ts`, import.meta.url)),
  ),
  outdir: fileURLToPath(outdir),
  bundle: true,
  platform: 'node',
  format: 'esm',
  packages: 'external',
});
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
await import(new URL('main.js', outdir).href);
