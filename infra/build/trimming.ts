import { readFile } from 'node:fs/promises';
import type { Loader, Plugin } from 'esbuild';

/** Takes lines out of the files that match, so that the bundler can drop what only those lines use. */
const without = (name: string, filter: RegExp, lines: RegExp, loader: Loader): Plugin => ({
  name,
  setup(bundler) {
    bundler.onLoad({ filter }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replace(lines, ''),
      loader,
    }));
  },
});

/** What a function would parse and build at every cold start, and never use. */
export const TRIMMING: Plugin[] = [
  // SSM has 140 classes of errors. An error without its class keeps its name and message, and is retried as before.
  without(
    'ssm-errors',
    /client-ssm.dist-es.schemas.schemas_0\.js$/,
    /^n0_registry\.registerError\(.*$/gm,
    'js',
  ),
  // Only the OpenAPI document and the type checker read a route's response schema, both at build time.
  without('response-schemas', /lib.api.routes.[\w-]+\.ts$/, /^ {2}response: .*,$/gm, 'ts'),
];
