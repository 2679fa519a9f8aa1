import { existsSync, readFileSync } from 'node:fs';
import { runSimulation } from '@cloud-copilot/iam-simulate';
import { expect, test } from '@jest/globals';
import { inPackage } from '../../infra/root.js';
import { ACCOUNT } from '../support/aws-account.js';
import { packaged, STAGE } from './packaged.js';

const RECORDING = inPackage('.stowage-test/calls.jsonl');
if (!existsSync(RECORDING))
  throw new Error(
    'Run `npm test` and `npm run test:long` first: they record the calls that these tests put to the roles.',
  );
const calls = [...new Set(readFileSync(RECORDING, 'utf8').trim().split('\n'))].map((line) =>
  JSON.parse(line),
);
const { resources, ofType } = await packaged({});

const arn = (service, name) => `arn:aws:${service}:us-east-1:${ACCOUNT}:${name}`;
const VALUES = {
  'AWS::Partition': 'aws',
  'AWS::Region': 'us-east-1',
  'AWS::AccountId': ACCOUNT,
  Distribution: 'D',
  'Table.Arn': arn('dynamodb', 'table/stowage'),
  'IncomingBucket.Arn': 'arn:aws:s3:::stowage-incoming',
  'FilesBucket.Arn': 'arn:aws:s3:::stowage-files',
  'EventBus.Arn': arn('events', 'event-bus/stowage'),
};
const valueOf = (name) =>
  VALUES[name] ?? arn(name.endsWith('Queue.Arn') ? 'sqs' : 'logs', name.replace('.Arn', ''));
const resolved = (document) =>
  JSON.parse(JSON.stringify(document), (_, value) =>
    value['Fn::GetAtt']
      ? valueOf(value['Fn::GetAtt'].join('.'))
      : (value['Fn::Sub']?.replace(/\$\{([^}]+)\}/g, (_, name) => valueOf(name)) ?? value),
  );

async function isAllowed(name, action, resource, contextVariables = {}) {
  const role = `${name[0].toUpperCase()}${name.slice(1)}Role`;
  const policies = [
    ...resources[role].Properties.Policies,
    ...ofType('AWS::IAM::RolePolicy').filter(({ RoleName }) => RoleName.Ref === role),
  ];
  const result = await runSimulation(
    {
      request: {
        principal: `arn:aws:iam::${ACCOUNT}:role/${role}`,
        action,
        resource: { resource, accountId: ACCOUNT },
        contextVariables,
      },
      identityPolicies: policies.map(({ PolicyName, PolicyDocument }) => ({
        name: PolicyName,
        policy: resolved(PolicyDocument),
      })),
      serviceControlPolicies: [],
      resourceControlPolicies: [],
    },
    {},
  );
  if (result.resultType === 'error') throw new Error(JSON.stringify(result.errors));
  return result.overallResult === 'Allowed';
}

/** The permissions that S3 asks for, by its own list of required permissions for each operation. */
function s3Needs({ method, path, query, copySource }) {
  const [, bucket, key] = /^\/([^/]+)\/?(.*)$/.exec(path);
  const reading = (object) => [
    ['s3:GetObject', `arn:aws:s3:::${object}`],
    ['s3:ListBucket', `arn:aws:s3:::${object.split('/')[0]}`],
  ];
  const on = (action) => [[`s3:${action}`, `arn:aws:s3:::${bucket}${key && '/'}${key}`]];
  if (!key) return on(query.includes('versions') ? 'ListBucketVersions' : 'ListBucket');
  if (method === 'DELETE')
    return on(
      query.includes('uploadId')
        ? 'AbortMultipartUpload'
        : query.includes('versionId')
          ? 'DeleteObjectVersion'
          : 'DeleteObject',
    );
  if (method === 'PUT' || method === 'POST')
    return [...on('PutObject'), ...(copySource ? reading(copySource) : [])];
  return query.includes('uploadId') ? on('ListMultipartUploadParts') : reading(`${bucket}/${key}`);
}

function needsOf(call) {
  const action = `${call.service}:${call.action}`;
  return {
    s3: () => s3Needs(call),
    dynamodb: () => [
      [
        action,
        VALUES['Table.Arn'] + (call.index ? `/index/${call.index}` : ''),
        call.key && { 'dynamodb:LeadingKeys': [call.key] },
      ],
    ],
    sqs: () => [[action, arn('sqs', call.queue)]],
    ssm: () => call.parameters.map((name) => [action, arn('ssm', `parameter${name}`)]),
    events: () => [[action, VALUES['EventBus.Arn']]],
    cloudfront: () => [[action, `arn:aws:cloudfront::${ACCOUNT}:distribution/D`]],
  }[call.service]();
}

test('the recording covers every function, every service and presigned calls', () => {
  expect(new Set(calls.map(({ name }) => name)).size).toBe(10);
  expect(new Set(calls.map(({ service }) => service)).size).toBe(6);
  expect(new Set(calls.filter(({ presigned }) => presigned).map(({ method }) => method))).toEqual(
    new Set(['PUT', 'GET', 'HEAD']),
  );
});

test('it covers the fault tests and the sweeper too', () => {
  const ofFaults = calls.filter(({ inFaultTests }) => inFaultTests);
  expect(new Set(ofFaults.map(({ name }) => name))).toEqual(
    new Set(['uploads', 'files', 'render', 'validate', 'export', 'jobs', 'indexer', 'sweep']),
  );
  const sweeping = ofFaults.filter(({ name }) => name === 'sweep').flatMap(needsOf);
  expect(sweeping.map(([action]) => action)).toEqual(
    expect.arrayContaining([
      's3:AbortMultipartUpload',
      's3:DeleteObjectVersion',
      's3:PutObject',
      'dynamodb:DeleteItem',
      'sqs:SendMessage',
    ]),
  );
});

test('every call that a function made or presigned in those tests is allowed by its role', async () => {
  const denied = [];
  for (const need of new Set(
    calls.flatMap((call) =>
      needsOf(call).map((need) => JSON.stringify([call.name, ...need.filter(Boolean)])),
    ),
  )) {
    if (!(await isAllowed(...JSON.parse(need)))) denied.push(need);
  }
  expect(denied).toEqual([]);
});

const ORIGINAL = `arn:aws:s3:::stowage-files/private/${'x'.repeat(20)}/${'i'.repeat(26)}/${'a'.repeat(20)}`;

test.each([
  ...['DeleteObject', 'DeleteObjectVersion', 'PutObject'].flatMap((action) =>
    [ORIGINAL, 'arn:aws:s3:::stowage-incoming/a', 'arn:aws:s3:::stowage-files/public/a'].map(
      (object) => ['download', `s3:${action}`, object],
    ),
  ),
  ...['DeleteItem', 'UpdateItem', 'PutItem', 'BatchWriteItem'].map((action) => [
    'download',
    `dynamodb:${action}`,
    VALUES['Table.Arn'],
  ]),
  // Whatever `uploads` may put, its presigned URLs could too.
  ['uploads', 's3:PutObject', ORIGINAL],
  ['files', 's3:PutObject', ORIGINAL],
  ['render', 's3:PutObject', ORIGINAL],
  ['render', 's3:PutObject', ORIGINAL.replace('xxx', '-qx')],
  ['render', 'ssm:GetParameters', arn('ssm', `parameter/stowage/${STAGE}/jwt-secret`)],
  ['notify', 'ssm:GetParameters', arn('ssm', `parameter/stowage/${STAGE}/cdn-keys`)],
  ['sweep', 'dynamodb:Scan', VALUES['Table.Arn']],
])('%s may not %s %s', async (name, action, resource) => {
  expect(await isAllowed(name, action, resource)).toBe(false);
});

test('render, export and indexer cannot write a record', async () => {
  for (const name of ['render', 'export', 'indexer']) {
    expect(
      await isAllowed(name, 'dynamodb:PutItem', VALUES['Table.Arn'], {
        'dynamodb:LeadingKeys': ['x'.repeat(20)],
      }),
    ).toBe(false);
  }
});
