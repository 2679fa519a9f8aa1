import type { Command } from 'commander';
import { withJson } from './connection.js';
import { withStage, type StageFlags } from './deploy.js';
import { EXIT, report } from './terminal.js';

export function checkCommand(program: Command): void {
  withStage(withJson(program.command('check')))
    .description(
      'compare the records with their indexes, counts and objects (default: of the local stack)',
    )
    .option('--repair', 'put right what can be')
    .action(
      async ({
        stage,
        region,
        repair = false,
        json,
      }: StageFlags & { repair?: boolean; json?: boolean }) => {
        const [{ check }, { openStores }] = await Promise.all([
          import('../lib/features/upkeep/check.js'),
          import('../infra/stores.js'),
        ]);
        const { files, findings } = await check(
          await openStores(stage === undefined ? undefined : { stage, region }),
          { repair },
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
