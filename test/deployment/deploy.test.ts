import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeEach, describe, expect, test } from '@jest/globals';
import { ACCOUNT, awsError, useAwsEndpoint } from '../support/aws-account.js';
import { scratchFolder, stowage } from '../support/stack.js';
import { newAccount } from './account.js';

// The real command and the real Serverless, against a stand-in for the account.

let account;
beforeEach(() => (account = newAccount()));
const aws = await useAwsEndpoint(() => account.answers);
const cwd = scratchFolder();
afterAll(() => rmSync(cwd, { recursive: true }));

function run(args, settings = {}, more = {}) {
  writeFileSync(join(cwd, 'stowage.yml'), JSON.stringify(settings));
  const env = { ...aws, AWS_REGION: 'eu-west-1', SLS_AWS_MONITORING_FREQUENCY: '10', ...more };
  return stowage([...args, '--stage', 'prod'], { cwd, env });
}

const parameter = (name) => account.parameters.get(`/stowage/prod/${name}`);
const CANCELLED = ['Table', 'Resource creation cancelled'];
const UNVERIFIED = [
  'Distribution',
  'Resource handler returned message: "Access denied for operation \'AWS::CloudFront::Distribution: Your account must be verified before you can add new CloudFront resources."',
];

describe('deploy', () => {
  test('on a new account it warns, fits the queues to its concurrency, and uploads everything', async () => {
    account.concurrency = 10;
    expect(await run(['deploy'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('API      https://api.example'),
      stderr: expect.stringMatching(/warning +Lambda concurrency: Only 10 calls[^]*Service Quotas/),
    });
    const resources = Object.values(account.template().Resources);
    const propertiesOf = (type) =>
      resources.filter(({ Type }) => Type === type).map(({ Properties }) => Properties);
    expect(
      propertiesOf('AWS::Lambda::EventSourceMapping').map(
        (one) => one.ScalingConfig.MaximumConcurrency,
      ),
    ).toEqual(Array(7).fill(2));
    for (const { Code, ReservedConcurrentExecutions } of propertiesOf('AWS::Lambda::Function')) {
      expect([...account.objects.keys()]).toContain(`/artifacts/${Code.S3Key}`);
      expect(ReservedConcurrentExecutions).toBeUndefined();
    }
    expect([...account.objects.keys()].at(-1)).toBe('/console/index.html');
  });

  test('a failure prints its first real cause with advice, and no cause of an earlier one', async () => {
    account.failures = [CANCELLED, UNVERIFIED, ...Array(5).fill(CANCELLED)];
    const first = await run(['deploy']);
    expect(first.code).toBe(1);
    expect(first.stderr).toMatch(
      /failed at Distribution \(AWS::CloudFront::Distribution\):\n.*must be verified[^]*AWS Support[^]*cdn: false/,
    );

    account.failures = [
      [
        'RenderLambdaFunction',
        "'MemorySize' value failed to satisfy constraint: Member must have value less than or equal to 512",
      ],
    ];
    const { stderr } = await run(['deploy']);
    expect(stderr).toMatch(/failed at RenderLambdaFunction[^]*limits the memory/);
    expect(stderr).not.toContain('verified');
  });

  test('a name that is taken is explained, though CloudFormation refuses it before any event', async () => {
    account.status = 'UPDATE_ROLLBACK_COMPLETE';
    account.answers['cloudformation:DescribeChangeSet'] = () => ({
      Status: 'FAILED',
      StatusReason:
        'The following hook(s)/validation failed: [AWS::EarlyValidation::ResourceExistenceCheck]',
    });
    const event = {
      LogicalResourceId: 'EventBus',
      ResourceType: 'AWS::Events::EventBus',
      Timestamp: new Date().toISOString(),
    };
    account.answers['cloudformation:DescribeEvents'] = () => ({
      OperationEvents: [
        {
          ...event,
          ValidationStatusReason: "Resource with identifier 'stowage-prod' already exists.",
        },
      ],
    });
    expect((await run(['deploy'])).stderr).toMatch(
      /failed at EventBus[^]*left from an earlier deployment/,
    );
  });

  test('a rotation that failed and is run again keeps the secret that is in use', async () => {
    await run(['deploy']);
    const inUse = parameter('jwt-secret');
    account.failures = [UNVERIFIED];
    expect((await run(['deploy', '--rotate', 'jwt'])).code).toBe(1);
    expect(await run(['deploy', '--rotate', 'jwt'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Rotated  jwt'),
    });
    expect(parameter('jwt-secret-previous')).toBe(inUse);
    expect(parameter('jwt-secret')).not.toBe(inUse);
  });

  test('a problem that the doctor finds stops it before anything is changed', async () => {
    account.cachePolicies = Array(19).fill('other');
    expect(await run(['deploy'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /19 of its 20 cache policies, and this stage needs 3 more[^]*Nothing was deployed/,
      ),
    });
    expect([account.parameters.size, account.status]).toEqual([0, undefined]);
    account.concurrency = 10;
    expect((await run(['deploy', '--no-doctor'])).code).toBe(0);
    expect(JSON.stringify(account.template())).not.toMatch(/"MaximumConcurrency":(?!2\b)/);
  });
});

describe('doctor', () => {
  const DOMAIN = {
    cdn: {
      domain: 'files.example.com',
      certificateArn: `arn:aws:acm:us-east-1:${ACCOUNT}:certificate/x`,
    },
  };
  const answering = (operation, answer) => () => (account.answers[operation] = answer);
  const refusing = (operation, code) => answering(operation, () => Promise.reject(awsError(code)));
  const certificate = (Status, ...SubjectAlternativeNames) =>
    answering('acm:DescribeCertificate', () => ({
      Certificate: { Status, SubjectAlternativeNames },
    }));
  const stackIn = (status) => () => (account.status = status);

  test('it passes an account that is ready', async () => {
    certificate('ISSUED', 'example.com', '*.example.com')();
    account.cachePolicies = [
      ...Array(17).fill('other'),
      ...Array(3).fill('stowage-prod-eu-west-1-x'),
    ];
    const { code, stdout } = await run(['doctor', '--json'], {
      ...DOMAIN,
      concurrency: { render: 50 },
    });
    expect([
      code,
      JSON.parse(stdout).findings.map(({ check, status }) => `${status} ${check}`),
    ]).toEqual([
      0,
      [
        'credentials',
        'region',
        'stack',
        'Lambda concurrency',
        'Lambda memory',
        'CloudFront quotas',
        'certificate',
      ].map((check) => `ok ${check}`),
    ]);
  });

  test.each([
    ['no credentials', { env: { AWS_ACCESS_KEY_ID: '' } }, /credentials: [^]*aws configure/],
    [
      'an ended session',
      { given: refusing('sts:GetCallerIdentity', 'ExpiredToken') },
      /Sign in again/,
    ],
    [
      'wrong keys',
      { given: refusing('sts:GetCallerIdentity', 'InvalidClientTokenId') },
      /does not take these keys/,
    ],
    ['a misspelt region', { env: { AWS_REGION: 'eu-west1' } }, /"eu-west1" is not a region/],
    ['a region without CloudFront', { env: { AWS_REGION: 'us-gov-west-1' } }, /cdn: false/],
    [
      'a region that is switched off',
      {
        given: answering('sts:GetCallerIdentity', (_, region) =>
          region === 'us-east-1'
            ? { Arn: 'arn' }
            : Promise.reject(awsError('InvalidClientTokenId')),
        ),
      },
      /eu-west-1 is not switched on/,
    ],
    [
      'a cap that cannot be reserved',
      { given: () => (account.concurrency = 10), settings: { concurrency: { render: 2 } } },
      /would reserve 2 of 10[^]*remove it/,
    ],
    ['no certificate', { settings: DOMAIN }, /no such certificate/],
    [
      'a certificate for other names',
      { given: certificate('ISSUED', '*.files.example.com'), settings: DOMAIN },
      /not for files.example.com/,
    ],
    [
      'a certificate that is not issued',
      { given: certificate('PENDING_VALIDATION', 'files.example.com'), settings: DOMAIN },
      /Add the DNS record/,
    ],
    [
      'a stack that was never made',
      { given: stackIn('ROLLBACK_COMPLETE') },
      /delete-stack --stack-name stowage-prod/,
    ],
    [
      'a stack that is rolling back',
      { given: stackIn('UPDATE_ROLLBACK_IN_PROGRESS') },
      /Wait until/,
    ],
    [
      'the bucket that a failed first deployment left',
      { given: () => [stackIn('UPDATE_ROLLBACK_COMPLETE')(), answering('s3:HEAD', () => '')()] },
      /aws s3 rb s3:\/\/stowage-prod-0a0a-1b1b/,
    ],
  ])('it says what to do about %s', async (_, { given, settings, env }, advice) => {
    given?.();
    const { code, stdout } = await run(['doctor'], settings, env);
    expect([code, stdout.match(/^problem/gm)?.length]).toEqual([1, 1]);
    expect(stdout).toMatch(advice);
  });

  test.each([[['doctor']], [['deploy', '--no-doctor']]])(
    '%j says in one line, apart from its result, what settings without strict leave open',
    async (command) => {
      const open = await run([...command, '--json'], {});
      expect(open.stderr.match(/^The settings lack "strict: true".*$/gm)).toHaveLength(1);
      expect(open.stdout).not.toContain('strict');
      expect((await run(command, { strict: true })).stderr).not.toContain('strict: true');
    },
  );

  test('what it may not read is a warning, and stops nothing', async () => {
    refusing('lambda:account-settings', 'AccessDeniedException')();
    expect(await run(['doctor'])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/warning +Lambda concurrency: This could not be checked/),
    });
  });
});
