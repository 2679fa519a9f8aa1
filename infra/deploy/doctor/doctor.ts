import { LambdaClient } from '@aws-sdk/client-lambda';
import { lazy } from '../../../lib/platform/aws/environment.js';
import type { Settings } from '../../../lib/rules/settings/settings.js';
import { checkStage, type Deployment } from '../package.js';
import { checkAccess } from './access.js';
import { checkCertificate } from './certificate.js';
import { checkCloudFrontQuotas } from './cloudfront.js';
import { messageOf, warning, type Finding, type Verdict } from './finding.js';
import { checkConcurrency, checkMemory, readConcurrency } from './lambda.js';
import { checkStack } from './stack-state.js';

/** Credentials that may deploy need not be allowed to read quotas, so a check that cannot run stops nothing. */
async function findingOf([check, run]: [string, () => Promise<Verdict>]): Promise<Finding> {
  const verdict = await run().catch((error: unknown) =>
    warning(
      `This could not be checked: ${messageOf(error)}`,
      'docs/deployment.md lists what the doctor reads, and what to check by hand.',
    ),
  );
  return { check, ...verdict };
}

/** Looks for what would make a deployment fail, or run badly. It only reads. */
export async function doctor(deployment: Deployment, settings: Settings): Promise<Finding[]> {
  checkStage(deployment);
  const access = await checkAccess(deployment.region, settings);
  if (access.some(({ status }) => status === 'problem')) return access;

  const lambda = new LambdaClient({ region: deployment.region });
  const concurrency = lazy(() => readConcurrency(lambda, deployment));
  const checks = new Map<string, () => Promise<Verdict>>([
    ['stack', () => checkStack(deployment)],
    ['Lambda concurrency', async () => checkConcurrency(settings, await concurrency())],
    ['Lambda memory', async () => checkMemory(lambda, await concurrency())],
  ]);
  if (settings.cdn) {
    const { domain, certificateArn } = settings.cdn;
    checks.set('CloudFront quotas', () => checkCloudFrontQuotas(deployment));
    if (domain && certificateArn)
      checks.set('certificate', () => checkCertificate(domain, certificateArn));
  }
  return [...access, ...(await Promise.all([...checks].map(findingOf)))];
}
