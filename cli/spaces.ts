import type { Command } from 'commander';
import type { Space } from '../client/index.js';
import { formatBytes } from '../lib/contract/bytes.js';
import { connect, withConnection, type Connection } from './connection.js';
import { followJob } from './jobs.js';
import { confirm, EXIT, Failure, report, wholeNumber } from './terminal.js';
import { size } from './values.js';

function row({ name, files, bytes, quota }: Space): string {
  const filesHeld = `${files}${quota?.files === undefined ? '' : ` of ${quota.files}`} files`;
  const bytesHeld =
    formatBytes(bytes) + (quota?.bytes === undefined ? '' : ` of ${formatBytes(quota.bytes)}`);
  return `${filesHeld.padStart(20)}  ${bytesHeld.padStart(20)}  ${name}`;
}

export function spaceCommands(program: Command): void {
  const spaces = program
    .command('spaces')
    .description('list, limit or erase spaces; it needs the scope admin');

  withConnection(spaces.command('ls', { isDefault: true }))
    .description('list the spaces')
    .action(async (flags: Connection) => {
      const all: Space[] = [];
      for await (const space of connect(flags).spaces()) all.push(space);
      all.sort((a, b) => a.name.localeCompare(b.name));
      report(flags.json, all, all.map(row).join('\n'));
    });

  withConnection(spaces.command('quota'))
    .description("set a space's own quota or, with neither flag, go back to that of the settings")
    .argument('<name>')
    .option('--bytes <size>', 'such as 10GB', size)
    .option('--files <n>', 'how many files', wholeNumber)
    .action(
      async (
        name: string,
        { bytes, files, ...flags }: Connection & { bytes?: number; files?: number },
      ) => {
        const space = await connect(flags).updateSpace(name, {
          quota: (bytes ?? files) === undefined ? null : { bytes, files },
        });
        report(flags.json, space, row(space));
      },
    );

  withConnection(spaces.command('erase'))
    .description('erase everything of a space, for good')
    .argument('<name>')
    .option('--yes', 'do not ask')
    .action(async (name: string, flags: Connection & { yes?: boolean }) => {
      if (name === '') throw new Failure('The name of the space is blank.', EXIT.usage);
      if (!(await confirm(`Erase every file of the space "${name}", for good?`, flags.yes)))
        throw new Failure('Nothing was erased.');
      const job = await followJob((options) => connect(flags).eraseSpace(name, options));
      report(flags.json, job, `Erased ${job.progress.done} files`);
    });
}
