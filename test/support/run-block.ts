import ts from 'typescript';
import * as client from '../../client/index.js';
import * as server from '../../client/server.js';
import { codeOf } from './manual.js';

const AsyncFunction = (async () => undefined).constructor;

/** The names that `const` and `let` declare at the top level. Exported ones are left to `exports`. */
function variablesIn(code) {
  const namesIn = (binding) =>
    ts.isIdentifier(binding)
      ? [binding.text]
      : binding.elements.flatMap(({ name }) => namesIn(name));
  return ts
    .createSourceFile('block.ts', code, ts.ScriptTarget.Latest)
    .statements.filter((statement) => ts.isVariableStatement(statement) && !statement.modifiers)
    .flatMap(({ declarationList }) => declarationList.declarations)
    .flatMap(({ name }) => namesIn(name));
}

/**
 * Runs a TypeScript block of the manual, and gives its top-level variables and its exports.
 *
 * `given` has the variables that the block takes for granted. It may be a function of the block's
 * own variables, for a client that is to use a token which the block mints. The packages' exports
 * are always there, since fragments leave out their imports. `modules` adds to what can be imported.
 */
export async function runBlock(name, given = {}, modules = {}) {
  const code = codeOf(name);
  const { outputText } = ts.transpileModule(code, {
    compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 },
  });
  const importable = { 'stowage-client': client, 'stowage-client/server': server, ...modules };
  const declared = {};
  const free = {
    ...importable['stowage-client'],
    ...importable['stowage-client/server'],
    ...(typeof given === 'function' ? given(declared) : given),
    exports: declared,
    require(specifier) {
      if (specifier in importable) return importable[specifier];
      throw new Error(`The block "${name}" imports ${specifier}. Pass that in "modules".`);
    },
  };
  const getters = variablesIn(code).map(
    (variable) => `Object.defineProperty(exports, '${variable}', { get: () => ${variable} });`,
  );
  const body = `'use strict'; { ${getters.join(' ')}\n${outputText} }`;
  await new AsyncFunction(...Object.keys(free), body)(...Object.values(free));
  return declared;
}
