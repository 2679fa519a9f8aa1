import { expect, jest, test } from '@jest/globals';
import { presignPut } from '../../lib/platform/storage/presign-put.js';
import { bucketsOn } from '../../lib/platform/storage/storage.js';

const KEY = 'aZ0_-aZ0_-aZ0_-aZ0_-aZ/01jfr7d8k2m9n0p1q2r3s4t5v6';
const keys = { AWS_ACCESS_KEY_ID: 'test', AWS_SECRET_ACCESS_KEY: 'test' };

// Signing sends nothing, so these may name AWS's own hosts.
test.each([
  ['us-east-1', 'amazonaws.com', {}],
  ['eu-central-2', 'amazonaws.com', { AWS_SESSION_TOKEN: 'IQoJb3+/JpZ2lu//wEa==' }],
  ['us-gov-west-1', 'amazonaws.com', {}],
  ['cn-north-1', 'amazonaws.com.cn', {}],
  ['us-east-1', 'invalid', { AWS_ENDPOINT_URL_S3: 'http://127.0.0.1:1' }],
])("a PUT in %s at %s is signed as the SDK's client signs it", async (region, suffix, more) => {
  const env = { ...process.env, ...keys, AWS_REGION: region, STOWAGE_URL_SUFFIX: suffix, ...more };
  delete env.AWS_ENDPOINT_URL;
  jest.replaceProperty(process, 'env', env);
  jest.useFakeTimers({ now: new Date('2026-03-01T12:00:00Z'), advanceTimers: false });
  try {
    const { incoming } = bucketsOn({ incoming: 'stowage-dev-incoming-123456789012' });
    const byClient = { ...incoming, isFromEnvironment: false };
    expect(await presignPut(incoming, KEY, 1234, 900)).toBe(
      await presignPut(byClient, KEY, 1234, 900),
    );
  } finally {
    jest.useRealTimers();
    jest.restoreAllMocks();
  }
});
