import { Option, type Command } from 'commander';
import type { Rotatable } from '../../infra/deploy/parameters.js';
import type { Settings } from '../../lib/settings/settings.js';
import { withJson } from './connection.js';
import { report } from './terminal.js';

export interface StageFlags {
  stage?: string;
  region: string;
}

export const withStage = (command: Command, stage?: string): Command =>
  command
    .option('--stage <stage>', 'the stage on AWS', stage)
    .addOption(
      new Option('--region <region>', 'its region').env('AWS_REGION').default('us-east-1'),
    );

type Flags = Required<StageFlags> & { json?: boolean; rotate?: Rotatable };

const readSettings = async (): Promise<Settings> =>
  (await import('../../lib/settings/load.js')).loadSettings(
    process.env.STOWAGE_CONFIG || undefined,
  );

export function deployCommands(program: Command): void {
  withStage(withJson(program.command('package')), 'dev')
    .description('build the CloudFormation template and the functions into .serverless, offline')
    .action(async (flags: Flags) => {
      const { packageStage, OUTPUT_FOLDER } = await import('../../infra/deploy/package.js');
      await packageStage(flags, await readSettings());
      report(
        flags.json,
        { folder: OUTPUT_FOLDER },
        `Packaged the stage "${flags.stage}" into ${OUTPUT_FOLDER}.`,
      );
    });

  withStage(withJson(program.command('deploy')), 'dev')
    .description('deploy a stage to your AWS account, creating the secrets that it lacks')
    .addOption(
      new Option('--rotate <secret>', 'replace one secret while deploying').choices([
        'jwt',
        'link',
        'webhook',
        'cdn',
      ]),
    )
    .action(async (flags: Flags) => {
      const settings = await readSettings();
      const outputs = await (
        await import('../../infra/deploy/deploy.js')
      ).deploy(flags, settings, flags.rotate);
      const { HttpApiUrl, CdnHost, CloudFrontHost } = outputs;
      const lines = [
        `API      ${HttpApiUrl}`,
        CdnHost && `Console  https://${CdnHost}`,
        CdnHost !== CloudFrontHost && `DNS      point ${CdnHost} at ${CloudFrontHost}`,
        `Token    stowage token --stage ${flags.stage} --region ${flags.region}`,
      ];
      report(flags.json, outputs, lines.filter(Boolean).join('\n'));
    });
}
