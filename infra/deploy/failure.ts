import {
  CloudFormationClient,
  DescribeEventsCommand,
  DescribeStackEventsCommand,
  paginateDescribeStackEvents,
  type StackEvent,
} from '@aws-sdk/client-cloudformation';
import type { Deployment } from './package.js';
import { stackName, unlessNoStack } from './stack.js';

/** What to do about the causes that are known, by CloudFormation's wording. The first match counts. */
const ADVICE: [RegExp, string][] = [
  [
    /must be verified before you can add new CloudFront/i,
    'AWS has not yet verified this account for CloudFront. Open a case with AWS Support under "Account and billing", and quote the message above. Until then, `cdn: false` in stowage.yml deploys without CloudFront.',
  ],
  [
    /MemorySize.*less than or equal to/,
    'AWS limits the memory of functions on a new account, and checking images takes 3008 MB. Ask AWS Support to raise the limit in this region.',
  ],
  [
    /UnreservedConcurrentExecution/,
    'This account has too little Lambda concurrency to reserve any. Remove `concurrency.render` from stowage.yml, or ask for more "Concurrent executions" in Service Quotas.',
  ],
  [
    /CNAME.*(already|incorrectly configured)|CNAMEAlreadyExists/i,
    'Another CloudFront distribution has `cdn.domain`, or its DNS record points at one. Take the domain off that distribution and remove the record, or choose another domain.',
  ],
  [
    /certificate/i,
    '`cdn.certificateArn` must name an issued certificate of this account, in us-east-1, that covers `cdn.domain`.',
  ],
  [
    /TooMany\w+|LimitExceeded|limit exceeded|maximum number of/i,
    'The account has reached a quota for this kind of resource. Remove some that are unused, or ask for more in Service Quotas.',
  ],
  [
    /already exists/i,
    'Something of that name is left from an earlier deployment. If it holds nothing that you need, delete it and deploy again. Otherwise choose another --stage.',
  ],
  [
    /not authorized|AccessDenied|Access denied/i,
    'Your credentials may not do this. Deploy with a role that may create every resource that docs/deployment.md lists, IAM roles among them.',
  ],
];

/** Once one resource has failed, CloudFormation fails all that were under way with these words. */
const CONSEQUENCE = /^Resource \w+ cancelled|^The following resource\(s\) failed/;

/** The stack's newest event. Those after it belong to the deployment that starts next. */
export async function latestEventId(deployment: Deployment): Promise<string | undefined> {
  const client = new CloudFormationClient({ region: deployment.region });
  const command = new DescribeStackEventsCommand({ StackName: stackName(deployment) });
  return (await unlessNoStack(client.send(command)))?.StackEvents?.[0]?.EventId;
}

/** Oldest first. */
async function eventsAfter(deployment: Deployment, id: string | undefined): Promise<StackEvent[]> {
  const client = new CloudFormationClient({ region: deployment.region });
  const events: StackEvent[] = [];
  const pages = paginateDescribeStackEvents({ client }, { StackName: stackName(deployment) });
  for await (const { StackEvents = [] } of pages) {
    for (const event of StackEvents) {
      if (event.EventId === id) return events.reverse();
      events.push(event);
    }
  }
  return events.reverse();
}

interface Cause {
  resource: string;
  reason: string;
}

async function causeInEvents(
  deployment: Deployment,
  eventId: string | undefined,
): Promise<Cause | undefined> {
  const event = (await eventsAfter(deployment, eventId)).find(
    ({ ResourceStatus = '', ResourceStatusReason: reason }) =>
      /FAILED$|ROLLBACK_IN_PROGRESS$/.test(ResourceStatus) && reason && !CONSEQUENCE.test(reason),
  );
  return (
    event && {
      resource: `${event.LogicalResourceId} (${event.ResourceType})`,
      reason: event.ResourceStatusReason ?? '',
    }
  );
}

/** CloudFormation refuses some templates, such as one with a name that is taken, before the stack has any event. */
async function causeInChangeSet(deployment: Deployment, since: Date): Promise<Cause | undefined> {
  const client = new CloudFormationClient({ region: deployment.region });
  const StackName = stackName(deployment);
  const { OperationEvents = [] } = await client.send(
    // Serverless gives every change set this name.
    new DescribeEventsCommand({ StackName, ChangeSetName: `${StackName}-change-set` }),
  );
  const event = OperationEvents.findLast(
    ({ ValidationStatusReason, Timestamp = since }) => ValidationStatusReason && Timestamp >= since,
  );
  return (
    event && {
      resource: `${event.LogicalResourceId} (${event.ResourceType})`,
      reason: event.ValidationStatusReason ?? '',
    }
  );
}

/** The first real cause of a deployment that began at `since` and after `eventId`, with advice. */
export async function explainFailure(
  deployment: Deployment,
  eventId: string | undefined,
  since: Date,
): Promise<string | undefined> {
  const cause =
    (await causeInEvents(deployment, eventId)) ?? (await causeInChangeSet(deployment, since));
  if (!cause) return undefined;
  return [
    `The deployment failed at ${cause.resource}:\n  ${cause.reason}`,
    ADVICE.find(([known]) => known.test(cause.reason))?.[1],
    'CloudFormation undoes what it had begun. When it has finished, run the same command again.',
  ]
    .filter(Boolean)
    .join('\n\n');
}
