// Writes the types of the client's packages. The contract's are inferred from zod's schemas, and are
// spelt out here, so that an application needs no zod to read them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { inPackage } from '../root.js';
import { CLIENT_FOLDERS, FORMATS } from './client.js';

const ENTRIES = ['client/index.ts', 'client/server.ts', 'client/react/index.ts', 'cli/testing.ts'];
const IN_FULL =
  ts.TypeFormatFlags.NoTruncation |
  ts.TypeFormatFlags.InTypeAlias |
  ts.TypeFormatFlags.UseSingleQuotesForStringLiteralType;
/** What the client's types use, whatever `target` an application has. */
const LIBRARIES = '/// <reference lib="es2020" />\n';

const { config } = ts.readConfigFile(inPackage('tsconfig.json'), ts.sys.readFile) as {
  config: unknown;
};
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, inPackage());
const program = ts.createProgram(
  ENTRIES.map((entry) => inPackage(entry)),
  { ...options, noEmit: false, declaration: true, emitDeclarationOnly: true },
);
const checker = program.getTypeChecker();
const pathOf = ({ fileName }: ts.SourceFile): string =>
  relative(inPackage(), fileName).replaceAll('\\', '/');
const sourcesIn = (folder: RegExp): ts.SourceFile[] =>
  program.getSourceFiles().filter((source) => folder.test(pathOf(source)));

/** A type that names a value is spelt out. Any other stays as it was written. */
function declare(node: ts.TypeAliasDeclaration | ts.InterfaceDeclaration): string {
  const written = node.getText().replace(/^export /, '');
  if (!written.includes('typeof ')) return `export ${written}\n`;
  const spelt = checker.typeToString(checker.getTypeAtLocation(node.name), undefined, IN_FULL);
  return `export type ${node.name.text} = ${spelt};\n`;
}

const contract = sourcesIn(/^lib\/contract\//).map((source) => ({
  path: pathOf(source),
  types: source.statements
    .filter((node) => ts.isTypeAliasDeclaration(node) || ts.isInterfaceDeclaration(node))
    .map(declare),
}));

/** All are declared in one file, since they name each other. Each module of the contract passes them on. */
const declarations = new Map<string, string>([
  ['lib/contract.d.ts', contract.flatMap(({ types }) => types).join('')],
  ...contract.map(({ path }): [string, string] => [
    path.replace(/\.ts$/, '.d.ts'),
    "export * from '../contract.js';\n",
  ]),
]);

for (const source of sourcesIn(/^(client|cli)\//)) {
  const keep = (_: string, text: string): void =>
    void declarations.set(pathOf(source).replace(/\.tsx?$/, '.d.ts'), LIBRARIES + text);
  const [problem] = program.emit(source, keep).diagnostics;
  if (problem)
    throw new Error(
      `${pathOf(source)}: ${ts.flattenDiagnosticMessageText(problem.messageText, '\n')}`,
    );
}

for (const folder of Object.values(CLIENT_FOLDERS)) {
  for (const [name, text] of declarations) {
    if (folder === CLIENT_FOLDERS.own && name.startsWith('cli/')) continue;
    for (const path of FORMATS.map((format) => join(folder, format, 'types', name))) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    }
  }
}
