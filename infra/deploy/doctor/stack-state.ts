import { HeadBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { unlessMissing } from '../../../lib/platform/storage/bucket.js';
import type { Deployment } from '../package.js';
import { findStack, outputsOf, stackName } from '../stack.js';
import { ok, problem, type Verdict } from './finding.js';

/** Whether CloudFormation would take a deployment of this stack now. */
export async function checkStack(deployment: Deployment): Promise<Verdict> {
  const { region } = deployment;
  const name = stackName(deployment);
  const stack = await findStack(deployment);
  if (!stack) return ok(`${name} will be created.`);

  const { StackStatus: status = '', StackId = '' } = stack;
  const detail = `${name} is in the state ${status}.`;
  const run = (command: string): string =>
    `\`aws cloudformation ${command} --stack-name ${name} --region ${region}\``;
  if (/^(ROLLBACK_(COMPLETE|FAILED)|(CREATE|DELETE)_FAILED|REVIEW_IN_PROGRESS)$/.test(status))
    return problem(
      detail,
      `It can only be deleted. Run ${run('delete-stack')}, then deploy again.`,
    );
  if (status === 'UPDATE_ROLLBACK_FAILED')
    return problem(detail, `Run ${run('continue-update-rollback')}, then deploy again.`);
  if (status.endsWith('_IN_PROGRESS'))
    return problem(
      detail,
      'Wait until CloudFormation has finished. CloudFront can take ten minutes.',
    );
  if (outputsOf(stack).IncomingBucketName) return ok(`${name} will be updated.`);

  // As `incomingBucket` in serverless.yml.
  const Bucket = `${name}-${StackId.split('/')[2]}`;
  if (await unlessMissing(new S3Client({ region }).send(new HeadBucketCommand({ Bucket })))) {
    return problem(
      `A deployment that failed has left the bucket ${Bucket}, whose name is needed.`,
      `Run \`aws s3 rb s3://${Bucket}\`, which removes it only if it is empty.`,
    );
  }
  return ok(`${name} has not been deployed in full yet, and will be.`);
}
