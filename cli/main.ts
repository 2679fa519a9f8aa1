#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { packageVersion } from '../infra/root.js';
import { backfillCommand } from './backfill.js';
import { checkCommand } from './check.js';
import { deployCommands } from './deploy.js';
import { devCommand } from './dev.js';
import { downloadCommands } from './download.js';
import { fileCommands } from './files.js';
import { importCommand } from './import.js';
import { initCommand } from './init.js';
import { refuseMissingValues } from './missing-values.js';
import { pathCommands } from './paths.js';
import { restoreTableCommand } from './restore-table.js';
import { smokeCommand } from './smoke/command.js';
import { spaceCommands } from './spaces.js';
import { EXIT, exitCodeOf, warn } from './terminal.js';
import { tokenCommand } from './token.js';
import { uploadCommand } from './upload.js';

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
// `stowage ls | head` closes the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : EXIT.failed),
);

const program = new Command('stowage')
  .description('The file back end for your own AWS account.')
  .version(packageVersion())
  .addHelpText(
    'after',
    '\nExit codes: 0 done, 1 failed, 2 bad usage, 3 refused, 4 not allowed, 5 not found, 6 unreachable.',
  )
  .hook('preAction', (_, command) => refuseMissingValues(command))
  .exitOverride();

for (const add of [
  initCommand,
  devCommand,
  tokenCommand,
  uploadCommand,
  fileCommands,
  pathCommands,
  downloadCommands,
  importCommand,
  spaceCommands,
  deployCommands,
  smokeCommand,
  checkCommand,
  backfillCommand,
  restoreTableCommand,
])
  add(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : EXIT.usage);
  warn(error instanceof Error ? error.message || error.name : String(error));
  process.exit(exitCodeOf(error));
}
