import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import {
  filter,
  StowageError,
  type Stowage,
  type UploadInput,
  type UploadOptions,
} from '../client/index.js';
import { formatBytes } from '../lib/contract/bytes.js';
import { connect, folderOf, pathOf, withConnection, type Connection } from './connection.js';
import { dataOf, excluding, resumeStore, secretIn, sha256Of, walk } from './local-files.js';
import {
  commaList,
  confirm,
  EXIT,
  Failure,
  progressBar,
  report,
  warn,
  wholeNumber,
} from './terminal.js';
import { duration, jsonObject } from './values.js';

type Flags = Connection &
  Pick<
    UploadOptions,
    'policy' | 'tags' | 'meta' | 'visibility' | 'folder' | 'concurrency' | 'expiresIn'
  > & { exclude?: string[]; dryRun?: boolean; replace?: boolean };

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

/** On a terminal it also asks. A script only gets the warning, as it did not expect a question. */
async function confirmSecrets(names: string[], { dryRun }: Flags): Promise<void> {
  const excludes = names.map((name) => `--exclude ${name}`).join(' ');
  warn(
    `This includes ${names.join(' and ')}, which often hold secrets. ${excludes} leaves that out.`,
  );
  if (!dryRun && process.stdin.isTTY && !(await confirm('Upload all the same?', false)))
    throw new Failure('Nothing was uploaded.');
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
  const base = folderOf(flags.folder);
  const secrets = new Set<string>();

  for (const path of paths) {
    for await (const file of walk(path, base, unreadable, excluding(flags.exclude))) {
      bar.show(0, undefined, `reading ${file.path}`);
      const present = folders.get(file.folder) ?? (await contentsOf(stowage, file.folder));
      folders.set(file.folder, present);
      const sha256 = await sha256Of(file.path).catch((error: Error) =>
        unreadable(file.path, error.message),
      );
      if (!sha256) continue;
      if (present.has(`${file.name} ${sha256}`)) skipped.push(pathOf(file));
      else {
        inputs.push({ name: file.name, folder: file.folder, data: dataOf(file), sha256 });
        const secret = secretIn(file);
        if (secret) secrets.add(secret);
      }
      present.add(`${file.name} ${sha256}`);
    }
  }

  bar.clear();
  if (secrets.size > 0) await confirmSecrets([...secrets], flags);
  if (flags.dryRun) {
    const wouldSend = inputs.map(pathOf);
    for (const { path, error } of flags.json ? [] : problems) warn(`${path}: ${error.detail}`);
    const summary = `${inputs.length} would be uploaded, ${skipped.length} already there`;
    return report(flags.json, { wouldSend, skipped, problems }, [...wouldSend, summary].join('\n'));
  }

  let done = 0;
  const results = await stowage
    .upload(inputs, {
      ...flags,
      onConflict: flags.replace ? 'replace' : undefined,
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

  const uploaded = results.filter(
    (result) => result.status === 'ready' || result.status === 'pending',
  );
  for (const [at, { status, error }] of results.entries()) {
    if (error) problems.push({ path: pathOf(inputs[at] ?? { name: '' }), status, error });
  }
  if (!flags.json)
    for (const { path, error } of problems) warn(`${path}: ${error.detail} (${error.code})`);
  const summary = `${uploaded.length} uploaded, ${skipped.length} already there, ${problems.length} not uploaded`;
  report(
    flags.json,
    { uploaded, skipped, problems },
    [
      ...uploaded.map(
        (file) =>
          `${file.id}  ${pathOf(file)}${file.reviewBy ? '  (in review)' : ''}${file.hidden ? '  (sent, and hidden from this token)' : ''}`,
      ),
      summary,
    ].join('\n'),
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
    .option('--meta <json>', 'metadata', jsonObject)
    .addOption(
      new Option('--visibility <visibility>', "default: the policy's").choices([
        'public',
        'private',
      ]),
    )
    .option('--expires-in <time>', 'purge them after that, such as 12h or 30d', duration)
    .option('--replace', 'give a file that is at the same path the new bytes')
    .option(
      '--exclude <pattern>',
      'leave out such names or paths, as in *.log; may be repeated',
      (one: string, earlier: string[] = []) => [...earlier, one],
    )
    .option('--dry-run', 'only say what would be sent')
    .option('--concurrency <n>', 'files and parts in flight (default: 6)', wholeNumber)
    .action(upload);
}
