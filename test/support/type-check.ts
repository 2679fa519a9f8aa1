import ts from 'typescript';
import { inPackage } from '../../infra/root.js';

const PACKAGES = {
  'stowage-client': 'client/index.ts',
  'stowage-client/server': 'client/server.ts',
  'stowage-client/react': 'client/react/index.ts',
  'stowage/client': 'client/index.ts',
  'stowage/server': 'client/server.ts',
  'stowage/testing': 'cli/testing.ts',
};

/** Compiles `sources`, a text for each file name, as an application with `strict` would. Gives the errors. */
export function typeErrorsIn(sources) {
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    moduleDetection: ts.ModuleDetectionKind.Force,
    jsx: ts.JsxEmit.ReactJSX,
    types: ['node'],
    paths: Object.fromEntries(
      Object.entries(PACKAGES).map(([name, path]) => [name, [inPackage(path)]]),
    ),
  };
  // The files exist only in memory. They count as the checkout's, so that imports find its node_modules.
  const names = new Map(Object.keys(sources).map((name) => [inPackage(name), name]));
  const host = ts.createCompilerHost(options);
  host.getCurrentDirectory = () => inPackage();
  host.readFile = (path) => (names.has(path) ? sources[names.get(path)] : ts.sys.readFile(path));
  const program = ts.createProgram([...names.keys()], options, host);

  return [...names].flatMap(([path, name]) => {
    const file = program.getSourceFile(path);
    const errors = [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ];
    return errors.map(({ start, messageText }) => {
      const line = file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
      return `${name}: ${line.trim()}\n${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
  });
}
