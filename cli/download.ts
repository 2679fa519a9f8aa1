import { createHash } from 'node:crypto';
import { createWriteStream, existsSync, mkdirSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Argument, type Command } from 'commander';
import { filter, type ExportFormat, type Stowage, type StowageFile } from '../client/index.js';
import { formatBytes } from '../lib/contract/bytes.js';
import {
  connect,
  findFile,
  folderOf,
  pathOf,
  queryOf,
  withConnection,
  withQuery,
  type Connection,
  type QueryFlags,
} from './connection.js';
import { createPlaces, isFolder, localName } from './local-names.js';
import { commaList, EXIT, Failure, progressBar, report, warn, wholeNumber } from './terminal.js';

interface SaveFlags extends Connection {
  output?: string;
  force?: boolean;
  recursive?: boolean;
}

const withOutput = (command: Command): Command =>
  command
    .option('-o, --output <path>', 'a file, a folder, or - for standard output')
    .option('--force', 'replace a file that is there');

/** A file to download, and the local folder that it goes into. */
interface Wanted {
  file: StowageFile;
  parent: string;
}

function refuseToReplace(path: string, { force }: SaveFlags): void {
  if (!force && existsSync(path))
    throw new Failure(`"${path}" exists. Pass --force to replace it.`);
}

function destination(flags: SaveFlags, name: string): string {
  const { output = '.' } = flags;
  const path = isFolder(output) ? join(output, localName(name)) : output;
  if (path !== '-') refuseToReplace(path, flags);
  return path;
}

/** A file appears under its name only once it is whole. */
async function save(
  response: Response,
  path: string,
  expected: { size?: number; sha256?: string },
): Promise<void> {
  if (!response.ok || !response.body)
    throw new Failure(`The download failed with ${response.status}.`);
  const [bar, hash] = [progressBar(), createHash('sha256')];
  async function* counted(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const chunk of chunks) {
      hash.update(chunk);
      bar.show((done += chunk.length), expected.size, formatBytes(done));
      yield chunk;
    }
    if (expected.sha256 && hash.digest('hex') !== expected.sha256)
      throw new Failure('The download does not match its SHA-256.');
  }
  if (path === '-')
    return pipeline(counted(response.body), process.stdout, { end: false }).finally(() =>
      bar.clear(),
    );
  const partial = join(path, `../.stowage-${process.pid}.part`);
  try {
    await pipeline(counted(response.body), createWriteStream(partial));
    await rename(partial, path);
  } finally {
    bar.clear();
    await rm(partial, { force: true });
  }
}

async function saveFolder(stowage: Stowage, given: string, flags: SaveFlags): Promise<void> {
  const folder = folderOf(given);
  const { output = '.' } = flags;
  if (output === '-') throw new Failure('A folder cannot go to standard output.', EXIT.usage);
  const wanted: Wanted[] = [];
  for await (const file of stowage.list({
    filter: filter`folder under ${folder}`,
  })) {
    const steps = file.folder.slice(folder.lastIndexOf('/') + 1).split('/');
    const parent = join(output, ...steps.filter(Boolean).map(localName));
    wanted.push({ file, parent });
  }
  if (wanted.length === 0) throw new Failure(`There is no file in "${given}".`, EXIT.notFound);
  // Folders come first, so that a file that is named like one gives way.
  for (const { parent } of wanted) mkdirSync(parent, { recursive: true });

  const places = createPlaces();
  const paths: string[] = [];
  const renamed: { id: string; path: string }[] = [];
  async function saveAt(path: string, file: StowageFile): Promise<void> {
    refuseToReplace(path, flags);
    await save(await stowage.download(file.id), path, file);
    paths.push(path);
    if (basename(path) === file.name) return;
    renamed.push({ id: file.id, path });
    warn(`${pathOf(file)} (${file.id}) is saved as ${path}`);
  }

  // The newest file of a name keeps it. Numbers are given last, so that none takes a name that a file really has.
  const clashing: Wanted[] = [];
  for (const { file, parent } of wanted) {
    const path = join(parent, localName(file.name));
    if (places.claim(path)) await saveAt(path, file);
    else clashing.push({ file, parent });
  }
  for (const { file, parent } of clashing)
    await saveAt(places.claimNumbered(parent, file.name), file);
  report(flags.json, { paths, renamed }, paths.join('\n'));
}

export function downloadCommands(program: Command): void {
  withOutput(withConnection(program.command('get')))
    .description('download a file')
    .argument('<file>', 'an id, or folder/name')
    .option('-r, --recursive', 'it is a folder, with all below it')
    .action(async (reference: string, flags: SaveFlags) => {
      const stowage = connect(flags);
      if (flags.recursive) return saveFolder(stowage, reference, flags);
      const file = await findFile(stowage, reference);
      const path = destination(flags, file.name);
      await save(await stowage.download(file.id), path, file);
      if (path !== '-') report(flags.json, { path, file }, path);
    });

  withConnection(program.command('text'))
    .description("print a document's text")
    .argument('<file>', 'an id, or folder/name')
    .option('--page <number>', 'only this page, slide or sheet', wholeNumber)
    .action(async (reference: string, flags: Connection & { page?: number }) => {
      const stowage = connect(flags);
      const text = await stowage.text((await findFile(stowage, reference)).id, {
        page: flags.page,
      });
      // Tabs and form feeds are part of the text, which has no other control characters.
      if (flags.json) report(true, { text }, '');
      else process.stdout.write(`${text}\n`);
    });

  withOutput(withQuery(withConnection(program.command('export'))))
    .description('export a query, and download the result')
    .addArgument(new Argument('<format>', 'what to make').choices(['csv', 'xlsx', 'pdf', 'zip']))
    .option('--columns <fields>', 'such as name,size,meta.rating', commaList)
    .option('--ids <ids>', 'only these files', commaList)
    .action(
      async (
        format: ExportFormat,
        flags: SaveFlags & QueryFlags & { columns?: string[]; ids?: string[] },
      ) => {
        const bar = progressBar();
        const request = { format, ...queryOf(flags), columns: flags.columns, ids: flags.ids };
        const result = await connect(flags)
          .export(request, {
            onProgress: ({ progress }) =>
              bar.show(progress.done, progress.total, `${progress.done} files`),
          })
          .finally(() => bar.clear());
        if (!result.url)
          throw new Failure(
            result.error?.detail ?? 'The export failed.',
            result.error?.code === 'unavailable' ? EXIT.failed : EXIT.refused,
          );
        const path = destination(flags, result.name);
        await save(await fetch(result.url), path, result);
        if (result.skipped) warn(`Skipped, as they are gone: ${result.skipped.join(', ')}`);
        if (path !== '-') report(flags.json, { path, export: result }, path);
      },
    );
}
