import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { clientOptions, isAwsError } from '../../../lib/platform/aws/environment.js';
import type { Settings } from '../../../lib/rules/settings/settings.js';
import { messageOf, ok, problem, type Finding } from './finding.js';

/** Every account has this region switched on. */
const HOME_REGION = 'us-east-1';

const identityIn = async (region: string): Promise<string> =>
  (await new STSClient({ ...clientOptions(), region }).send(new GetCallerIdentityCommand())).Arn ??
  '';

const inRegion = (detail: string, advice: string): Finding[] => [
  { check: 'region', ...problem(detail, advice) },
];

async function explain(error: unknown, region: string): Promise<Finding[]> {
  const credentials = (advice: string): Finding[] => [
    { check: 'credentials', ...problem(messageOf(error), advice) },
  ];
  if (isAwsError(error, 'CredentialsProviderError', 'TokenProviderError'))
    return credentials('Sign in with `aws configure` or `aws sso login`, or set AWS_PROFILE.');
  if (isAwsError(error, 'ExpiredToken', 'ExpiredTokenException'))
    return credentials('Your session has ended. Sign in again.');

  const refused = isAwsError(error, 'InvalidClientTokenId', 'SignatureDoesNotMatch');
  // A region that is switched off refuses good credentials in the same words as bad ones.
  if (await identityIn(HOME_REGION).catch(() => undefined)) {
    return refused
      ? inRegion(
          `${region} is not switched on for this account.`,
          'Enable it on the Account page of the AWS console, or choose another --region.',
        )
      : inRegion(`${region} does not answer: ${messageOf(error)}`, 'Check how --region is spelt.');
  }
  return credentials(
    refused
      ? 'AWS does not take these keys. Check AWS_PROFILE, AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.'
      : 'AWS could not be reached. Check the network, and any proxy.',
  );
}

/** Whether the user's credentials work in the region. */
export async function checkAccess(region: string, { cdn }: Settings): Promise<Finding[]> {
  if (!/^[a-z]{2,4}(-[a-z]+)+-\d+$/.test(region))
    return inRegion(`"${region}" is not a region.`, 'Pass a name such as --region eu-west-1.');
  if (cdn && /^(us-gov|cn|eusc)-/.test(region)) {
    return inRegion(
      `${region} lies outside the part of AWS that has this CDN.`,
      'Set `cdn: false` in stowage.yml, or choose another --region.',
    );
  }
  try {
    return [
      { check: 'credentials', ...ok(await identityIn(region)) },
      { check: 'region', ...ok(region) },
    ];
  } catch (error) {
    return explain(error, region);
  }
}
