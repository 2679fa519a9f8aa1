import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { inPackage } from '../../infra/root.js';
import { run } from './stack.js';

/** Takes a release's client out of git's history into `folder`, and gives all that it exports. */
export async function clientOfRelease(commit, folder) {
  const root = join(folder, commit);
  mkdirSync(root);
  const archive = join(root, 'source.tar');
  const archived = await run('git', ['archive', '-o', archive, commit, 'client', 'lib/contract'], {
    cwd: inPackage(),
  });
  if (archived.code !== 0)
    throw new Error(
      `This test needs the commit ${commit}. In a shallow clone, run \`git fetch --unshallow\`.\n${archived.stderr}`,
    );
  await run('tar', ['-xf', archive], { cwd: root });

  const outfile = join(root, 'client.mjs');
  await build({
    stdin: {
      contents: "export * from './client/index.ts'; export * from './client/server.ts';",
      resolveDir: root,
    },
    nodePaths: [inPackage('node_modules')],
    // The release's own file extends one that is not in the archive.
    tsconfigRaw: {},
    bundle: true,
    format: 'esm',
    outfile,
  });
  return import(outfile);
}
