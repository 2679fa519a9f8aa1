import { describe, expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { everyObject } from '../../lib/platform/storage/bucket.js';
import { awsError, useAwsEndpoint } from '../support/aws-account.js';
import { SECRET, stowage, useStack } from '../support/stack.js';

const policies = { default: { visibility: ['private', 'public'] } };
let answers;
const aws = await useAwsEndpoint(() => answers);

describe('with a CDN', () => {
  const stack = useStack({ policies, strict: true, roles: { viewer: { scope: 'read' } } });

  test('smoke finds a stage by its name, takes a file through its whole life, and leaves nothing', async () => {
    const Outputs = Object.entries({ HttpApiUrl: stack.url, TableName: 't' }).map(
      ([OutputKey, OutputValue]) => ({ OutputKey, OutputValue }),
    );
    answers = {
      'cloudformation:DescribeStacks': () => ({ Stacks: [{ Outputs }] }),
      'ssm:GetParameter': () => ({ Parameter: { Value: SECRET } }),
      'monitoring:GetMetricStatistics': ({ Namespace }) =>
        Namespace === 'AWS/Events'
          ? Promise.reject(awsError('AccessDenied', 'No metrics for you.'))
          : { Datapoints: [{ Sum: 1 }] },
    };
    const { code, stdout } = await stowage(['smoke', '--stage', 'prod', '--json'], { env: aws });
    const { passed, skipped, failed } = JSON.parse(stdout);
    expect([code, skipped, failed]).toEqual([
      1,
      [],
      [
        {
          name: 'events reach EventBridge',
          assumes: expect.stringContaining('EventBridge takes'),
          detail: 'No metrics for you.',
        },
      ],
    ]);
    expect(passed.join()).toMatch(/public link.*leaves the CDN.*purged.*sweeper/);

    const { storage, s3 } = localClients(stack.layout);
    for await (const objects of everyObject(storage.files))
      expect(objects.filter(({ key }) => !/^(exports|search)\//.test(key))).toEqual([]);
    s3.destroy();
  });

  test('smoke names the assumption that fails, and goes on to the others', async () => {
    // In the command's process, the answers look as they would had CloudFront not run the edge function.
    const tamper = `const real = fetch; globalThis.fetch = async (...args) => {
      const answer = await real(...args);
      if (!answer.headers.get('cache-control')?.startsWith('private')) return answer;
      const copy = new Response(answer.body, answer);
      copy.headers.set('cache-control', 'public');
      return copy;
    }`;
    const NODE_OPTIONS = `--import=data:text/javascript,${encodeURIComponent(tamper)}`;
    const { code, stdout, stderr } = await stowage(['smoke', stack.url], {
      env: { ...stack.env, NODE_OPTIONS },
    });
    expect([code, stderr.match(/FAILED.*/g)]).toEqual([
      1,
      ['FAILED  scripts may read it, and no shared cache may keep it'],
    ]);
    expect(stderr).toMatch(/It is "public"[^]*assumes: .*edge function/);
    expect(stdout).toContain('ok  it is purged');
  });
});

describe('with cdn: false', () => {
  const stack = useStack({ policies, cdn: false });

  test('smoke passes, and says what it skipped', async () => {
    expect(await stowage(['smoke', stack.url], { env: stack.env })).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringMatching(/skipped: there is no CDN[^]*public link[^]*purged/),
    });
  });
});
