import { createHash } from 'node:crypto';
import { createWriteStream, existsSync, mkdirSync, statSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Argument, type Command } from 'commander';
import { filter, type ExportFormat, type Stowage } from '../client/index.js';
import { formatBytes } from '../lib/contract/bytes.js';
import {
  connect,
  findFile,
  folderOf,
  queryOf,
  withConnection,
  withQuery,
  type Connection,
  type QueryFlags,
} from './connection.js';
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

/** Windows would read `a:b` as a stream of the file `a`, and `.. ` as the folder above. */
const safeName = (name: string): string =>
  process.platform === 'win32' ? name.replace(/[<>:"|?*]|[. ]$/g, '_') : name;

function destination({ output = '.', force }: SaveFlags, name: string): string {
  const path =
    existsSync(output) && statSync(output).isDirectory() ? join(output, safeName(name)) : output;
  if (path !== '-' && !force && existsSync(path))
    throw new Failure(`"${path}" exists. Pass --force to replace it.`);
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

/** Of several files at one path, the newest is taken. */
async function saveFolder(stowage: Stowage, given: string, flags: SaveFlags): Promise<void> {
  const folder = folderOf(given);
  if (flags.output === '-') throw new Failure('A folder cannot go to standard output.', EXIT.usage);
  const saved = new Set<string>();
  for await (const file of stowage.list({ filter: filter`folder under ${folder}` })) {
    const steps = file.folder.slice(folder.lastIndexOf('/') + 1).split('/');
    const output = join(flags.output ?? '.', ...steps.map(safeName));
    if (saved.has(join(output, safeName(file.name)))) continue;
    mkdirSync(output, { recursive: true });
    const path = destination({ ...flags, output }, file.name);
    await save(await stowage.download(file.id), path, file);
    saved.add(path);
  }
  if (saved.size === 0) throw new Failure(`There is no file in "${given}".`, EXIT.notFound);
  report(flags.json, { paths: [...saved] }, [...saved].join('\n'));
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
