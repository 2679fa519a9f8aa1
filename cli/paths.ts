import type { Command } from 'commander';
import { filter, type Stowage, type StowageFile } from '../client/index.js';
import {
  connect,
  findFile,
  folderOf,
  pathOf,
  withConnection,
  type Connection,
} from './connection.js';
import { followJob, succeededIn } from './jobs.js';
import { EXIT, exitCodeOf, Failure, report } from './terminal.js';
import { duration } from './values.js';

const holdsFiles = async (stowage: Stowage, folder: string): Promise<boolean> =>
  !(await stowage.list({ filter: filter`folder under ${folder}`, limit: 1 }).next()).done;

/** As in a shell, a file keeps its name where the target is a folder, or ends in a slash. */
async function placeFor(
  stowage: Stowage,
  file: StowageFile,
  target: string,
): Promise<{ folder: string; name: string }> {
  const path = folderOf(target);
  const isFolder =
    path === '' ||
    target.endsWith('/') ||
    (await stowage.page({ filter: filter`folder = ${path}`, limit: 1 })).items.length > 0;
  const cut = path.lastIndexOf('/');
  return isFolder
    ? { folder: path, name: file.name }
    : { folder: path.slice(0, Math.max(cut, 0)), name: path.slice(cut + 1) };
}

async function move(source: string, target: string, flags: Connection): Promise<void> {
  // Blank text would stand for the top folder, which holds every file.
  if (source.trim() === '' || target.trim() === '')
    throw new Failure('The source or the target is blank. The top folder is /.', EXIT.usage);
  const stowage = connect(flags);
  const file = source.endsWith('/')
    ? undefined
    : await findFile(stowage, source).catch((error: Error) =>
        exitCodeOf(error) === EXIT.notFound ? undefined : Promise.reject(error),
      );
  if (file) {
    const moved = await stowage.update(file.id, await placeFor(stowage, file, target));
    return report(flags.json, moved, pathOf(moved));
  }
  const from = folderOf(source);
  if (!(await holdsFiles(stowage, from)))
    throw new Failure(`There is no file or folder "${source}".`, EXIT.notFound);
  const to = target.endsWith('/') ? `${target}${from.split('/').at(-1)}` : target;
  const job = await followJob((options) => stowage.moveFolder({ from, to }, options));
  report(flags.json, job, `Moved ${succeededIn(job)} files`);
}

export function pathCommands(program: Command): void {
  withConnection(program.command('mv'))
    .description('move or rename a file, or a folder with all below it')
    .argument('<source>', 'an id, folder/name, or a folder')
    .argument('<target>', 'its new path; end with / to move it into that folder')
    .action(move);

  withConnection(program.command('cp'))
    .description('copy a file, inside S3')
    .argument('<source>', 'an id, or folder/name')
    .argument('<target>', "the copy's path; end with / to keep the name")
    .action(async (source: string, target: string, flags: Connection) => {
      const stowage = connect(flags);
      const file = await findFile(stowage, source);
      const copy = await stowage.copy(file.id, await placeFor(stowage, file, target));
      report(flags.json, copy, `${copy.id}  ${pathOf(copy)}`);
    });

  withConnection(program.command('link'))
    .description('print a signed link to a file')
    .argument('<file>', 'an id, or folder/name')
    .option('--expires-in <time>', 'such as 12h or 7d (default: 15m)', duration)
    .action(async (reference: string, flags: Connection & { expiresIn?: number }) => {
      const stowage = connect(flags);
      const link = await stowage.link((await findFile(stowage, reference)).id, {
        expiresIn: flags.expiresIn,
      });
      report(flags.json, link, link.url);
    });
}
