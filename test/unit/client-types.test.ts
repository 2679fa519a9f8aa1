import { expect, test } from '@jest/globals';
import ts from 'typescript';
import { inPackage } from '../../infra/root.js';

// Each program in `types/` has calls that must compile, and marks those that must not with `@ts-expect-error`.

const PROGRAMS = ['jobs', 'results', 'tokens'];
const pathOf = (name) => inPackage(`test/unit/types/${name}.ts`);
const { config } = ts.readConfigFile(inPackage('tsconfig.json'), ts.sys.readFile);
const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, inPackage());
const program = ts.createProgram(PROGRAMS.map(pathOf), options);

test.each(PROGRAMS)('the types of %s take what is right and refuse what is wrong', (name) => {
  const source = program.getSourceFile(pathOf(name));
  const complaints = program.getSemanticDiagnostics(source).map(({ start, messageText }) => {
    const line = source.getLineAndCharacterOfPosition(start).line + 1;
    return `${line}: ${ts.flattenDiagnosticMessageText(messageText, '\n').slice(0, 400)}`;
  });
  expect(complaints).toEqual([]);
});
