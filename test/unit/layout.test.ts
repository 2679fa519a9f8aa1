import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { inPackage } from '../../infra/root.js';
import { run, scratchFolder } from '../support/stack.js';

/** Runs a program in a scratch folder that has the given files. */
async function runAmong(files, args) {
  const cwd = scratchFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  return run(process.execPath, args, { cwd }).finally(() => rmSync(cwd, { recursive: true }));
}

const TIERS = ['api', 'features', 'content', 'platform', 'rules', 'contract'];
const FORMS = {
  value: (path) => `export { a } from '${path}';`,
  type: (path) => `import type { A } from '${path}'; export type B = A;`,
  later: (path) => `await import('${path}');`,
  inline: (path) => `export type B = import('${path}').A;`,
};

test('ESLint refuses every form of import from a lower tier to a higher one, and none downwards', async () => {
  const [files, refused] = [{}, []];
  for (const from of TIERS) {
    for (const to of TIERS.filter((tier) => tier !== from)) {
      for (const [form, write] of Object.entries(FORMS)) {
        const path = `lib/${from}/a/${to}-${form}.ts`;
        files[path] = write(`../../${to}/b/c.js`);
        const upwards = TIERS.indexOf(to) < TIERS.indexOf(from);
        if (upwards || (from === 'content' && to === 'platform')) refused.push(path);
      }
    }
  }
  files['eslint.config.mjs'] = `
    import { createRequire } from 'node:module';
    import config from ${JSON.stringify(inPackage('eslint.config.js'))};
    const { configs } = createRequire(${JSON.stringify(inPackage('package.json'))})('typescript-eslint');
    export default [...config, configs.disableTypeChecked];`;
  const { stdout } = await runAmong(files, [
    inPackage('node_modules/eslint/bin/eslint.js'),
    '-f',
    'json',
    'lib',
  ]);
  const flagged = JSON.parse(stdout)
    .filter(({ messages }) => messages.some(({ ruleId }) => ruleId?.includes('no-restricted')))
    .map(({ filePath }) => filePath.slice(filePath.lastIndexOf('/lib/') + 1));
  expect(flagged.sort()).toEqual(refused.sort());
});

test.each([
  ['two folders, by a type', 1, { 'a/x.ts': '../b/y.js', 'b/z.ts': '../a/w.js' }],
  [
    'three folders in a ring',
    1,
    { 'a/x.ts': '../b/x.js', 'b/x.ts': '../c/d/x.js', 'c/x.ts': '../a/x.js' },
  ],
  ['a folder and a file beside it', 1, { 'a/x.ts': '../s.js', 's.ts': './a/y.js' }],
  ['a folder between two files', 0, { 'top.ts': './a/x.js', 'a/x.ts': '../base.js' }],
])('the check of folders on %s exits with %i', async (_, code, imports) => {
  const files = Object.entries(imports).map(([path, to]) => [`lib/${path}`, FORMS.type(to)]);
  const result = await runAmong(Object.fromEntries(files), [
    inPackage('infra/check-folders.js'),
    'lib',
  ]);
  expect([result.code, result.stderr.includes('lib/a/x.ts imports')]).toEqual([code, code === 1]);
});
