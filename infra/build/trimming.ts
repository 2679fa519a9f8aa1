import { readFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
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

/**
 * To import one of Node's own modules is to evaluate all its exports, and some load much: those of
 * `node:http` load the whole of `fetch`. `require` leaves them until they are used.
 */
const requireBuiltIns: Plugin = {
  name: 'require-built-ins',
  setup(bundler) {
    bundler.onResolve({ filter: /^[\w:/]+$/ }, ({ path, kind }) =>
      isBuiltin(path) && kind === 'import-statement'
        ? { path: path.replace(/^(node:)?/, 'node:'), namespace: 'built-in', sideEffects: false }
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'built-in' }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
  },
};

/** What a function would parse and build at every cold start, and never use. */
export const TRIMMING: Plugin[] = [
  requireBuiltIns,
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
