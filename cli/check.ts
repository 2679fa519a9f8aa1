import type { Command } from 'commander';
import { withJson } from './connection.js';
import { withStage, type StageFlags } from './deploy.js';
import { confirm, EXIT, report } from './terminal.js';

export function checkCommand(program: Command): void {
  withStage(withJson(program.command('check')))
    .description(
      'compare the records with their indexes, counts and objects (default: of the local stack)',
    )
    .option('--repair', 'put right what can be')
    .option('--yes', 'let --repair remove the bytes of many files that have no record')
    .action(
      async ({
        stage,
        region,
        repair = false,
        yes,
        json,
      }: StageFlags & { repair?: boolean; yes?: boolean; json?: boolean }) => {
        const [{ check }, { openStores }] = await Promise.all([
          import('../lib/features/upkeep/check.js'),
          import('../infra/stores.js'),
        ]);
        const { files, findings } = await check(
          await openStores(stage === undefined ? undefined : { stage, region }),
          {
            repair,
            mayRemove: (files) =>
              confirm(
                `The bytes of ${files} files have no record. If this table is the wrong one, or was restored, they are the only copy. Remove them?`,
                yes,
              ),
          },
        );
        const left = findings.filter((finding) => !finding.repaired).length;
        const lines = findings.map(
          ({ kind, detail, repaired }) =>
            `${repaired ? 'repaired' : 'found   '}  ${kind}: ${detail}`,
        );
        report(
          json,
          { files, findings },
          [
            ...lines,
            `${files} files checked, ${findings.length} problems found, ${left} left`,
          ].join('\n'),
        );
        if (left > 0) process.exitCode = EXIT.failed;
      },
    );
}
