import {
  CloudFrontClient,
  ListCachePoliciesCommand,
  ListKeyGroupsCommand,
  ListResponseHeadersPoliciesCommand,
} from '@aws-sdk/client-cloudfront';
import { countResources } from '../../template.js';
import type { Deployment } from '../package.js';
import { stackName } from '../stack.js';
import { ok, problem, type Verdict } from './finding.js';

interface Quota {
  what: string;
  type: string;
  /** What an account has unless it has asked for more. */
  usual: number;
  names(client: CloudFrontClient): Promise<(string | undefined)[]>;
}

// One page of a hundred is more than any of these quotas.
const QUOTAS: Quota[] = [
  {
    what: 'cache policies',
    type: 'AWS::CloudFront::CachePolicy',
    usual: 20,
    async names(client) {
      const reply = await client.send(new ListCachePoliciesCommand({ Type: 'custom' }));
      return (reply.CachePolicyList?.Items ?? []).map(
        ({ CachePolicy }) => CachePolicy?.CachePolicyConfig?.Name,
      );
    },
  },
  {
    what: 'response headers policies',
    type: 'AWS::CloudFront::ResponseHeadersPolicy',
    usual: 20,
    async names(client) {
      const reply = await client.send(new ListResponseHeadersPoliciesCommand({ Type: 'custom' }));
      return (reply.ResponseHeadersPolicyList?.Items ?? []).map(
        ({ ResponseHeadersPolicy }) => ResponseHeadersPolicy?.ResponseHeadersPolicyConfig?.Name,
      );
    },
  },
  {
    what: 'key groups',
    type: 'AWS::CloudFront::KeyGroup',
    usual: 10,
    async names(client) {
      const reply = await client.send(new ListKeyGroupsCommand());
      return (reply.KeyGroupList?.Items ?? []).map(
        ({ KeyGroup }) => KeyGroup?.KeyGroupConfig?.Name,
      );
    },
  },
];

export async function checkCloudFrontQuotas(deployment: Deployment): Promise<Verdict> {
  const client = new CloudFrontClient({ region: deployment.region });
  const ownStart = `${stackName(deployment)}-${deployment.region}`;
  const usage: string[] = [];
  for (const { what, type, usual, names } of QUOTAS) {
    const existing = await names(client);
    const own = existing.filter((name) => name?.startsWith(ownStart)).length;
    const missing = Math.max(0, countResources('cdn', type) - own);
    // An account that has more than the usual quota has had it raised, by an amount that is not known.
    if (existing.length <= usual && existing.length + missing > usual) {
      return problem(
        `The account has ${existing.length} of its ${usual} ${what}, and this stage needs ${missing} more.`,
        'Delete unused ones in the CloudFront console, or ask for more in Service Quotas. If the quota has been raised already, deploy with --no-doctor.',
      );
    }
    usage.push(`${existing.length + missing} ${what}`);
  }
  return ok(`With this stage the account has ${usage.join(', ')}.`);
}
