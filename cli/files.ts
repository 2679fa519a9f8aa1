import type { Command } from 'commander';
import { filter, type FilePage, type Job, type ExactFile, type View } from '../client/index.js';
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
import { followJob, succeededIn } from './jobs.js';
import { EXIT, exitCodeOf, Failure, report, say, warn, wholeNumber } from './terminal.js';

const row = (file: ExactFile): string =>
  [
    file.id,
    file.createdAt.slice(0, 16).replace('T', ' '),
    formatBytes(file.size).padStart(10),
    pathOf(file),
    file.error?.detail ?? (file.match?.snippet === file.name ? '' : file.match?.snippet),
  ]
    .join('  ')
    .trimEnd();

async function list(
  folder: string | undefined,
  flags: Connection & QueryFlags & { limit?: number },
): Promise<void> {
  const inFolder =
    folder === undefined ? undefined : filter`folder = ${folder.replace(/^\/+|\/+$/g, '')}`.text;
  const { limit = Infinity } = flags;
  const query = { ...queryOf(flags), limit: Math.min(limit, 200) };
  if (inFolder) query.filter = flags.filter ? `(${flags.filter}) and ${inFolder}` : inFolder;
  const files: ExactFile[] = [];
  let count = 0;
  const stowage = connect(flags);
  let isIncomplete = false;
  for (let cursor: string | null | undefined; cursor !== null && count < limit;) {
    const page: FilePage = await stowage.page({ ...query, cursor });
    for (const file of page.items.slice(0, limit - count)) {
      if (flags.json) files.push(file);
      else say(row(file));
    }
    count += page.items.length;
    cursor = page.next;
    isIncomplete ||= Boolean(flags.text && page.partial);
  }
  if (isIncomplete)
    warn('The search index is catching up, so some files may be missing. Try again soon.');
  report(flags.json, files, '');
}

/** Goes on after a file that fails, and ends with that failure's exit code. */
async function forEach(
  references: string[],
  flags: Connection,
  action: 'trash' | 'purge' | 'restore',
  views: View[],
): Promise<void> {
  const stowage = connect(flags);
  const results: object[] = [];
  for (const reference of references) {
    try {
      const file = await findFile(stowage, reference, views);
      await stowage[action](file.id);
      results.push({ file: reference, id: file.id, ok: true });
      if (!flags.json)
        say(
          `${{ trash: 'Trashed', purge: 'Purged', restore: 'Restored' }[action]} ${pathOf(file)}`,
        );
    } catch (error) {
      results.push({ file: reference, ok: false, error: (error as Error).message });
      warn(`${reference}: ${(error as Error).message}`);
      process.exitCode = exitCodeOf(error);
    }
  }
  report(flags.json, results, '');
}

async function removeFolders(
  folders: string[],
  flags: Connection & { purge?: boolean },
): Promise<void> {
  const stowage = connect(flags);
  const jobs: Job[] = [];
  if (folders.some((folder) => folderOf(folder) === ''))
    throw new Failure('That would remove every file of the space. Name a folder.', EXIT.usage);
  for (const folder of folders.map(folderOf)) {
    for (const view of flags.purge ? (['ready', 'trash'] as const) : (['ready'] as const)) {
      const request = {
        action: flags.purge ? 'purge' : 'trash',
        view,
        filter: filter`folder under ${folder}`,
      } as const;
      jobs.push(await followJob((options) => stowage.job(request, options)));
    }
  }
  const files = jobs.reduce((sum, job) => sum + succeededIn(job), 0);
  if (jobs.every(({ progress }) => progress.done === 0))
    throw new Failure('There is no file in there.', EXIT.notFound);
  report(flags.json, { files, jobs }, `${flags.purge ? 'Purged' : 'Trashed'} ${files} files`);
}

export function fileCommands(program: Command): void {
  withQuery(withConnection(program.command('ls')))
    .description('list files, newest first')
    .argument('[folder]', 'only the files directly in this folder')
    .option('-n, --limit <n>', 'at most this many', wholeNumber)
    .action(list);

  withConnection(program.command('rm'))
    .description('move files to the trash')
    .argument('<files...>', 'ids, or folder/name')
    .option('--purge', 'remove them for good')
    .option('-r, --recursive', 'they are folders, with all below them')
    .action((references: string[], flags: Connection & { purge?: boolean; recursive?: boolean }) =>
      flags.recursive
        ? removeFolders(references, flags)
        : flags.purge
          ? forEach(references, flags, 'purge', ['ready', 'trash'])
          : forEach(references, flags, 'trash', ['ready']),
    );

  withConnection(program.command('restore'))
    .description('bring files back from the trash')
    .argument('<files...>', 'ids, or folder/name')
    .action((references: string[], flags: Connection) =>
      forEach(references, flags, 'restore', ['trash']),
    );
}
