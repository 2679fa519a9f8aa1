import { S3Client } from '@aws-sdk/client-s3';
import { MINUTE } from '../../lib/contract/limits.js';
import { put } from '../../lib/platform/storage/bucket.js';
import { bucketsOn } from '../../lib/platform/storage/storage.js';
import type { Settings } from '../../lib/rules/settings/settings.js';
import { consoleFiles } from '../console-files.js';
import { SetupError } from '../root.js';
import { fittedToAccount } from './doctor/lambda.js';
import { explainFailure, latestEventId } from './failure.js';
import { checkStage, packageStage, runServerless, type Deployment } from './package.js';
import { parametersOf } from './parameters.js';
import { ensureSecrets, finishRotations, type Rotatable } from './secrets.js';
import { stackOutputs, type Outputs } from './stack.js';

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

async function deployStack(deployment: Deployment): Promise<void> {
  const before = await latestEventId(deployment);
  // A minute early, since this clock and AWS's may differ.
  const since = new Date(Date.now() - MINUTE);
  try {
    await runServerless('deploy', deployment);
  } catch (error) {
    const explanation = await explainFailure(deployment, before, since).catch(() => undefined);
    throw explanation ? new SetupError(explanation) : error;
  }
}

/** Deploys a stage with the user's own AWS credentials. After a failure it is safe to run again. */
export async function deploy(
  deployment: Deployment,
  settings: Settings,
  rotate?: Rotatable,
): Promise<{ outputs: Outputs; rotated: Rotatable[] }> {
  const { region } = deployment;
  checkStage(deployment);
  const parameters = parametersOf(deployment);
  await packageStage(
    deployment,
    await fittedToAccount(deployment, settings),
    await ensureSecrets(parameters, rotate),
  );
  await deployStack(deployment);
  const outputs = await stackOutputs(deployment);
  await publishConsole(new S3Client({ region }), outputs);
  return { outputs, rotated: await finishRotations(parameters) };
}
