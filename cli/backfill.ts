import type { Command } from 'commander';
import { withJson } from './connection.js';
import { withStage, type StageFlags } from './deploy.js';
import { EXIT, progressBar, report, warn, wholeNumber } from './terminal.js';

interface Flags extends StageFlags {
  again?: boolean;
  type?: string;
  concurrency: number;
  json?: boolean;
}

async function run({ stage, region, json, again, type, concurrency }: Flags): Promise<void> {
  const [{ backfill }, { openStores }] = await Promise.all([
    import('../lib/features/backfill/backfill.js'),
    import('../infra/stores.js'),
  ]);
  const stores = await openStores(stage === undefined ? undefined : { stage, region });
  const bar = progressBar();
  const unfinished: string[] = [];
  let files = 0;
  for await (const { file, isDone } of backfill(stores, {
    again,
    type: type?.replace(/\*$/, ''),
    concurrency,
  })) {
    if (isDone) bar.show(++files, undefined, `${files} files read`);
    else unfinished.push(file.id);
  }
  bar.clear();
  report(json, { files, unfinished }, `${files} files read`);
  if (unfinished.length === 0) return;
  warn(`No answer came for ${unfinished.join(', ')}. See the log of validate, and run this again.`);
  process.exitCode = EXIT.failed;
}

export function backfillCommand(program: Command): void {
  withStage(withJson(program.command('backfill')))
    .description('give stored files their facts, previews and text (default: of the local stack)')
    .option('--again', 'also read the files that have been read before')
    .option('--type <start>', 'only types that start so, such as video/')
    .option('--concurrency <files>', 'how many are read at once', wholeNumber, 4)
    .action(run);
}
