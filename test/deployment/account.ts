import { randomUUID } from 'node:crypto';
import { ACCOUNT, awsError } from '../support/aws-account.js';

const NAME = 'stowage-prod';
const STACK_ID = `arn:aws:cloudformation:eu-west-1:${ACCOUNT}:stack/${NAME}/0a0a-1b1b`;
const OUTPUTS = {
  TableName: 'table',
  IncomingBucketName: 'incoming',
  ConsoleBucketName: 'console',
  HttpApiUrl: 'https://api.example',
};

const list = (kind, names) =>
  `<${kind}List><Items>${names
    .map(
      (name) =>
        `<${kind}Summary><${kind}><${kind}Config><Name>${name}</Name></${kind}Config></${kind}></${kind}Summary>`,
    )
    .join('')}</Items></${kind}List>`;

/** What a deployment sees of an AWS account. A test changes its fields, and its `answers`. */
export function newAccount() {
  const account = {
    concurrency: 1000,
    cachePolicies: [],
    parameters: new Map(),
    objects: new Map(),
    /** The stack's state, if there is one, and its events, newest first. */
    status: undefined,
    outputs: {},
    events: [],
    /** The `[resource, reason]` pairs that the next update fails with, in order. */
    failures: [],
    template: () =>
      JSON.parse([...account.objects].findLast(([path]) => path.endsWith('-template.json'))[1]),
  };

  function note(LogicalResourceId, ResourceStatus, ResourceStatusReason) {
    const own = LogicalResourceId === NAME;
    if (own) account.status = ResourceStatus;
    const ResourceType = own
      ? 'AWS::CloudFormation::Stack'
      : account.template().Resources[LogicalResourceId].Type;
    const event = { LogicalResourceId, ResourceType, ResourceStatus, ResourceStatusReason };
    account.events.unshift({ ...event, EventId: randomUUID(), StackName: NAME });
  }

  function execute() {
    const action = account.status ? 'UPDATE' : 'CREATE';
    note(NAME, `${action}_IN_PROGRESS`, 'User Initiated');
    const failures = action === 'UPDATE' ? account.failures.splice(0) : [];
    for (const [resource, reason] of failures) note(resource, 'CREATE_FAILED', reason);
    if (failures.length > 0) {
      note(NAME, 'UPDATE_ROLLBACK_IN_PROGRESS', 'The following resource(s) failed to create');
      return void note(NAME, 'UPDATE_ROLLBACK_COMPLETE');
    }
    note(NAME, `${action}_COMPLETE`);
    if (action === 'UPDATE') account.outputs = OUTPUTS;
  }

  const ofStack = (answer) => (input) =>
    account.status
      ? answer(input)
      : Promise.reject(awsError('ValidationError', `Stack with id ${NAME} does not exist`));
  const missing = () => Promise.reject(awsError('ResourceNotFoundException', 'Not found', 404));

  account.answers = {
    'sts:GetCallerIdentity': () => ({
      Account: ACCOUNT,
      Arn: `arn:aws:iam::${ACCOUNT}:user/deployer`,
    }),
    'ssm:GetParameter': ({ Name }) =>
      account.parameters.has(Name)
        ? { Parameter: { Value: account.parameters.get(Name) } }
        : Promise.reject(awsError('ParameterNotFound')),
    'ssm:PutParameter': ({ Name, Value }) => ({
      Version: account.parameters.set(Name, Value).size,
    }),
    'lambda:account-settings': () => ({
      AccountLimit: {
        ConcurrentExecutions: account.concurrency,
        UnreservedConcurrentExecutions: account.concurrency,
      },
    }),
    'lambda:concurrency': missing,
    'lambda:functions': ({ path }) => (path.includes('stowage') ? missing() : { Functions: [] }),
    'cloudfront:cache-policy': () => list('CachePolicy', account.cachePolicies),
    'cloudfront:response-headers-policy': () => list('ResponseHeadersPolicy', []),
    'cloudfront:key-group': () => list('KeyGroup', []),
    'acm:DescribeCertificate': missing,
    'cloudformation:DescribeStacks': ofStack(() => ({
      Stacks: [
        {
          StackId: STACK_ID,
          StackStatus: account.status,
          Outputs: Object.entries(account.outputs).map(([OutputKey, OutputValue]) => ({
            OutputKey,
            OutputValue,
          })),
        },
      ],
    })),
    'cloudformation:DescribeStackEvents': ofStack(({ NextToken = 0 }) => {
      const end = Number(NextToken) + 3;
      return {
        StackEvents: account.events.slice(Number(NextToken), end),
        NextToken: end < account.events.length ? end : undefined,
      };
    }),
    'cloudformation:DescribeStackResource': ofStack(() => ({
      StackResourceDetail: { PhysicalResourceId: 'artifacts' },
    })),
    'cloudformation:DescribeChangeSet': () => ({ Status: 'CREATE_COMPLETE', StackId: STACK_ID }),
    'cloudformation:CreateChangeSet': () => ({ StackId: STACK_ID }),
    'cloudformation:DeleteChangeSet': () => ({}),
    'cloudformation:ExecuteChangeSet': execute,
    'cloudformation:ValidateTemplate': () => ({}),
    'cloudformation:ListStackResources': () => ({ StackResourceSummaries: [] }),
    's3:HEAD': ({ path }) => (path.startsWith('/artifacts') ? '' : missing()),
    's3:GET': () => '<ListBucketResult></ListBucketResult>',
    's3:POST': ({ query }) =>
      `<Result>${query.has('uploads') ? '<UploadId>u</UploadId>' : '<ETag>e</ETag>'}</Result>`,
    's3:PUT': ({ path, body }) => void account.objects.set(path, body),
  };
  return account;
}
