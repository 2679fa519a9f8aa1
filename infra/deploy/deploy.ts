import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { S3Client } from '@aws-sdk/client-s3';
import { SSMClient } from '@aws-sdk/client-ssm';
import type { Settings } from '../../lib/settings/settings.js';
import { put } from '../../lib/storage/bucket.js';
import { bucketsOn } from '../../lib/storage/storage.js';
import { consoleFiles } from '../console-files.js';
import { checkStage, packageStage, runServerless, type Deployment } from './package.js';
import { ensureSecrets, type Rotatable } from './parameters.js';

export type Outputs = Partial<Record<string, string>>;

export async function stackOutputs({ stage, region }: Deployment): Promise<Outputs> {
  const { Stacks } = await new CloudFormationClient({ region }).send(
    new DescribeStacksCommand({ StackName: `stowage-${stage}` }),
  );
  return Object.fromEntries(
    (Stacks?.[0]?.Outputs ?? []).map(({ OutputKey = '', OutputValue }) => [OutputKey, OutputValue]),
  );
}

export async function publishConsole(
  s3: S3Client,
  { ConsoleBucketName: name, HttpApiUrl = '' }: Outputs,
): Promise<void> {
  if (!name) return;
  for (const { path, body, type, cacheControl } of consoleFiles(HttpApiUrl)) {
    await put(bucketsOn({ console: name }, s3).console, path, body, {
      ContentType: type,
      CacheControl: cacheControl,
    });
  }
}

/** Deploys a stage with the user's own AWS credentials. */
export async function deploy(
  deployment: Deployment,
  settings: Settings,
  rotate?: Rotatable,
): Promise<Outputs> {
  const { region } = deployment;
  checkStage(deployment);
  await packageStage(
    deployment,
    settings,
    await ensureSecrets(new SSMClient({ region }), deployment, rotate),
  );
  await runServerless('deploy', deployment);
  const outputs = await stackOutputs(deployment);
  await publishConsole(new S3Client({ region }), outputs);
  return outputs;
}
