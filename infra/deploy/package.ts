import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import type { Settings } from '../../lib/rules/settings/settings.js';
import { workerCaps } from '../concurrency.js';
import { inPackage, SetupError } from '../root.js';
import { writeArtifacts } from './artifacts.js';

export interface Deployment {
  stage: string;
  region: string;
}

const BUILD_FOLDER = '.stowage-build';
export const OUTPUT_FOLDER = '.serverless';

export const parameterPath = ({ stage }: Deployment, name: string): string =>
  `/stowage/${stage}/${name}`;

export function checkStage({ stage }: Deployment): void {
  // It is part of a bucket's name.
  if (/^[a-z][a-z\d-]{0,16}[a-z\d]$/.test(stage)) return;
  throw new SetupError(
    `A stage is 2 to 18 lower-case letters, digits and hyphens, not "${stage}".`,
  );
}

/** What the template takes from the settings. A CloudFront key cannot be changed, so each generation is a resource. */
function templateValues(deployment: Deployment, settings: Settings, generations: string[]): object {
  const { cdn, cors, throttle, concurrency } = settings;
  const key = (generation: string): object => ({
    Type: 'AWS::CloudFront::PublicKey',
    Condition: 'HasCdn',
    Properties: {
      PublicKeyConfig: {
        Name: { 'Fn::Sub': `\${AWS::StackName}-\${AWS::Region}-${generation}` },
        CallerReference: {
          'Fn::Join': [
            '-',
            [{ 'Fn::Select': [2, { 'Fn::Split': ['/', { Ref: 'AWS::StackId' }] }] }, generation],
          ],
        },
        EncodedKey: `{{resolve:ssm:${parameterPath(deployment, `public-key-${generation}`)}}}`,
      },
    },
  });
  const trustedKeys = generations.map((generation) => ({ Ref: `CdnKey${generation}` }));
  return {
    cdn: cdn ? 'on' : 'off',
    domain: (cdn && cdn.domain) || 'none',
    certificateArn: (cdn && cdn.certificateArn) || 'none',
    // S3 wants at least one, and this one can never be a page's.
    origins: cors.origins.length > 0 ? cors.origins : ['https://none.invalid'],
    throttle,
    workers: workerCaps(settings),
    renderConcurrency: concurrency.render,
    cdnKeys: Object.fromEntries(
      generations.map((generation) => [`CdnKey${generation}`, key(generation)]),
    ),
    trustedKeys,
    signingKey: trustedKeys.at(-1),
    generation: generations.at(-1),
  };
}

export async function runServerless(
  command: 'package' | 'deploy',
  { stage, region }: Deployment,
): Promise<void> {
  const program = createRequire(inPackage('package.json')).resolve('serverless/bin/serverless.js');
  const args = [program, command, '--stage', stage, '--region', region, '--package', OUTPUT_FOLDER];
  const offline = command === 'package' && { AWS_EC2_METADATA_DISABLED: 'true' };
  const child = spawn(process.execPath, args, {
    cwd: BUILD_FOLDER,
    stdio: ['inherit', 2, 2],
    env: { ...process.env, ...offline },
  });
  const [code] = (await once(child, 'exit')) as [number | null];
  if (code !== 0) throw new SetupError(`serverless ${command} failed; its message is above.`);
}

/** Builds the template and the zips into `.serverless`, without calling AWS. */
export async function packageStage(
  deployment: Deployment,
  settings: Settings,
  generations: string[] = ['1'],
): Promise<void> {
  checkStage(deployment);
  mkdirSync(BUILD_FOLDER, { recursive: true });
  writeFileSync(join(BUILD_FOLDER, '.gitignore'), '*\n');
  for (const path of ['serverless.yml', 'infra/aws'])
    cpSync(inPackage(path), join(BUILD_FOLDER, path), { recursive: true });
  writeFileSync(
    join(BUILD_FOLDER, 'values.json'),
    JSON.stringify(templateValues(deployment, settings, generations)),
  );
  await writeArtifacts(resolve(BUILD_FOLDER), settings);
  await runServerless('package', deployment);

  rmSync(OUTPUT_FOLDER, { recursive: true, force: true });
  cpSync(join(BUILD_FOLDER, OUTPUT_FOLDER), OUTPUT_FOLDER, { recursive: true });
  for (const zip of readdirSync(BUILD_FOLDER).filter((name) => name.endsWith('.zip')))
    cpSync(join(BUILD_FOLDER, zip), join(OUTPUT_FOLDER, zip));
}
