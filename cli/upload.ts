import { existsSync } from 'node:fs';
import { InvalidArgumentError, Option, type Command } from 'commander';
import {
  filter,
  StowageError,
  type Meta,
  type Stowage,
  type UploadInput,
  type UploadOptions,
} from '../client/index.js';
import { formatBytes } from '../lib/contract/bytes.js';
import { connect, pathOf, withConnection, type Connection } from './connection.js';
import { dataOf, resumeStore, sha256Of, walk } from './local-files.js';
import { commaList, EXIT, Failure, progressBar, report, warn, wholeNumber } from './terminal.js';

type Flags = Connection &
  Pick<UploadOptions, 'policy' | 'tags' | 'meta' | 'visibility' | 'folder' | 'concurrency'>;

function metaObject(text: string): Meta {
  try {
    if (text.trim().startsWith('{')) return JSON.parse(text) as Meta;
  } catch {
    // The message below covers this too.
  }
  throw new InvalidArgumentError('Expected a JSON object.');
}

/** The files of one folder as `name sha256`. A token that may not read has to send everything. */
async function contentsOf(stowage: Stowage, folder: string): Promise<Set<string>> {
  const present = new Set<string>();
  try {
    for await (const file of stowage.list({ filter: filter`folder = ${folder}` }))
      present.add(`${file.name} ${file.sha256}`);
  } catch (error) {
    if (!(error instanceof StowageError) || error.code !== 'insufficient_scope') throw error;
  }
  return present;
}

async function upload(paths: string[], flags: Flags): Promise<void> {
  const missing = paths.find((path) => !existsSync(path));
  if (missing !== undefined)
    throw new Failure(`There is no file or folder "${missing}".`, EXIT.notFound);
  const stowage = connect(flags);
  const bar = progressBar();
  const problems: { path: string; status: string; error: { code: string; detail: string } }[] = [];
  const unreadable = (path: string, detail: string): void =>
    void problems.push({ path, status: 'failed', error: { code: 'unreadable', detail } });
  const [inputs, skipped]: [UploadInput[], string[]] = [[], []];
  const folders = new Map<string, Set<string>>();
  const base = (flags.folder ?? '')
    .normalize('NFC')
    .split(/[/\\]/)
    .filter((step) => step && step !== '.')
    .join('/');

  for (const path of paths) {
    for await (const file of walk(path, base, unreadable)) {
      bar.show(0, undefined, `reading ${file.path}`);
      const present = folders.get(file.folder) ?? (await contentsOf(stowage, file.folder));
      folders.set(file.folder, present);
      const sha256 = await sha256Of(file.path).catch((error: Error) =>
        unreadable(file.path, error.message),
      );
      if (!sha256) continue;
      if (present.has(`${file.name} ${sha256}`)) skipped.push(pathOf(file));
      else inputs.push({ name: file.name, folder: file.folder, data: dataOf(file), sha256 });
      present.add(`${file.name} ${sha256}`);
    }
  }

  let done = 0;
  const results = await stowage
    .upload(inputs, {
      ...flags,
      resume: resumeStore(),
      onProgress({ loaded, total, file }) {
        if (file.result) done++;
        bar.show(
          loaded,
          total,
          `${done} of ${inputs.length} files, ${formatBytes(loaded)} of ${formatBytes(total)}`,
        );
      },
    })
    .finally(() => bar.clear());

  const uploaded = results.filter((result) => result.status === 'ready');
  for (const [at, { status, error }] of results.entries()) {
    if (error) problems.push({ path: pathOf(inputs[at] ?? { name: '' }), status, error });
  }
  if (!flags.json)
    for (const { path, error } of problems) warn(`${path}: ${error.detail} (${error.code})`);
  const summary = `${uploaded.length} uploaded, ${skipped.length} already there, ${problems.length} not uploaded`;
  report(
    flags.json,
    { uploaded, skipped, problems },
    [...uploaded.map((file) => `${file.id}  ${pathOf(file)}`), summary].join('\n'),
  );
  if (problems.length > 0)
    process.exitCode = problems.some(({ status }) => status === 'failed')
      ? EXIT.failed
      : EXIT.refused;
}

export function uploadCommand(program: Command): void {
  withConnection(program.command('upload'))
    .description('upload files and whole folders, skipping what is already there')
    .argument('<paths...>', 'files or folders; end a folder with /. to leave its own name out')
    .option('--folder <folder>', 'the folder to put them in')
    .option('--policy <name>', 'the upload policy')
    .option('--tags <tags>', 'tags, separated by commas', commaList)
    .option('--meta <json>', 'metadata', metaObject)
    .addOption(
      new Option('--visibility <visibility>', "default: the policy's").choices([
        'public',
        'private',
      ]),
    )
    .option('--concurrency <n>', 'files and parts in flight (default: 6)', wholeNumber)
    .action(upload);
}
