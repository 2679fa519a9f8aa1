import type { Command } from 'commander';
import { isAwsError } from '../lib/platform/aws/environment.js';
import { withJson } from './connection.js';
import { withStage, type StageFlags } from './deploy.js';
import { confirm, EXIT, Failure, report } from './terminal.js';

type Flags = StageFlags & { yes?: boolean; dryRun?: boolean; json?: boolean };

async function restoreTable(
  name: string,
  { stage, region, yes, dryRun, json }: Flags,
): Promise<void> {
  const [{ matchTable }, { openStores }] = await Promise.all([
    import('../lib/platform/catalog/restore.js'),
    import('../infra/stores.js'),
  ]);
  const { table, tableName, otherTable } = await openStores(
    stage === undefined ? undefined : { stage, region },
  );
  if (name === tableName)
    throw new Failure(`"${name}" is the stage's own table. Name the restored copy.`, EXIT.usage);
  const backup = otherTable(name);
  const found = await matchTable(table, backup, { apply: false }).catch((error: unknown) => {
    if (!isAwsError(error, 'ResourceNotFoundException')) throw error;
    throw new Failure(`There is no table "${name}", or it is still being restored.`, EXIT.notFound);
  });
  if (found.items === 0) throw new Failure(`The table "${name}" is empty. Nothing was changed.`);

  const plan = `This writes ${found.toWrite} items of "${name}" to "${tableName}", and deletes ${found.toDelete} there.`;
  if (dryRun) return report(json, found, plan);
  if (!(await confirm(`${plan} Go on?`, yes))) throw new Failure('Nothing was changed.');
  const done = await matchTable(table, backup, { apply: true });
  report(
    json,
    done,
    `Wrote ${done.toWrite} items and deleted ${done.toDelete}. Now run \`stowage check --repair\`.`,
  );
}

export function restoreTableCommand(program: Command): void {
  withStage(withJson(program.command('restore-table')))
    .description(
      "make a stage's table hold the same items as a restored backup (default: the local stack's)",
    )
    .argument('<table>', 'the name that the backup was restored under')
    .option('--dry-run', 'only count the differences')
    .option('--yes', 'do not ask')
    .action(restoreTable);
}
