import { Option, type Command } from 'commander';
import type { Finding } from '../infra/deploy/doctor/finding.js';
import type { Rotatable } from '../infra/deploy/secrets.js';
import type { Settings } from '../lib/rules/settings/settings.js';
import { leftOpenBy } from '../lib/rules/settings/strict.js';
import { withJson } from './connection.js';
import { EXIT, Failure, report, warn } from './terminal.js';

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

type Flags = Required<StageFlags> & { json?: boolean; rotate?: Rotatable; doctor?: boolean };

export const readSettings = async (): Promise<Settings> =>
  (await import('../infra/settings-file.js')).loadSettings(process.env.STOWAGE_CONFIG || undefined);

/** On standard error, so that it never mixes with a result. */
export function warnOfOpenSettings(settings: Settings): void {
  const line = leftOpenBy(settings);
  if (line) warn(line);
}

const hasProblem = (findings: Finding[]): boolean =>
  findings.some(({ status }) => status === 'problem');

const describe = (findings: Finding[]): string =>
  findings
    .map((finding) => {
      const line = `${finding.status.padEnd(8)} ${finding.check}: ${finding.detail}`;
      return finding.status === 'ok' ? line : `${line}\n${' '.repeat(9)}${finding.advice}`;
    })
    .join('\n');

async function findingsFor(flags: Flags, settings: Settings): Promise<Finding[]> {
  const { doctor } = await import('../infra/deploy/doctor/doctor.js');
  return doctor(flags, settings);
}

async function requireReadyAccount(flags: Flags, settings: Settings): Promise<void> {
  const findings = await findingsFor(flags, settings);
  warn(describe(findings));
  if (hasProblem(findings)) throw new Failure('\nNothing was deployed or changed.');
}

export function deployCommands(program: Command): void {
  withStage(withJson(program.command('doctor')), 'dev')
    .description('check that your AWS account is ready for a deployment, changing nothing')
    .action(async (flags: Flags) => {
      const settings = await readSettings();
      warnOfOpenSettings(settings);
      const findings = await findingsFor(flags, settings);
      report(flags.json, { findings }, describe(findings));
      if (hasProblem(findings)) process.exitCode = EXIT.failed;
    });

  withStage(withJson(program.command('package')), 'dev')
    .description('build the CloudFormation template and the functions into .serverless, offline')
    .action(async (flags: Flags) => {
      const { packageStage, OUTPUT_FOLDER } = await import('../infra/deploy/package.js');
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
    .option('--no-doctor', 'do not check the account first')
    .action(async (flags: Flags) => {
      const settings = await readSettings();
      warnOfOpenSettings(settings);
      if (flags.doctor) await requireReadyAccount(flags, settings);
      const { deploy } = await import('../infra/deploy/deploy.js');
      const { outputs, rotated } = await deploy(flags, settings, flags.rotate);
      const { HttpApiUrl, CdnHost, CloudFrontHost } = outputs;
      const lines = [
        `API      ${HttpApiUrl}`,
        CdnHost && `Console  https://${CdnHost}`,
        CdnHost !== CloudFrontHost && `DNS      point ${CdnHost} at ${CloudFrontHost}`,
        `Token    stowage token --stage ${flags.stage} --region ${flags.region}`,
        `Test     stowage smoke --stage ${flags.stage} --region ${flags.region}`,
        rotated.length > 0 && `Rotated  ${rotated.join(', ')}`,
      ];
      report(flags.json, outputs, lines.filter(Boolean).join('\n'));
    });
}
