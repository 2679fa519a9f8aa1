import { CloudFrontClient, CreateInvalidationCommand } from '@aws-sdk/client-cloudfront';
import { beforeEach, expect, jest, test } from '@jest/globals';
import { mockClient } from 'aws-sdk-client-mock';
import fc from 'fast-check';
import { readBehaviors } from '../../infra/local/cdn/behaviors.js';
import { lifetimeOf } from '../../infra/local/cdn/cache.js';
import { cover } from '../../lib/features/events/cover.js';
import { invalidate } from '../../lib/features/events/invalidate.js';
import { createCdnCache } from '../../lib/platform/aws/cloudfront.js';
import { batchConsumer } from '../../lib/platform/aws/consumer.js';
import { newId } from '../../lib/rules/file/ids.js';

const cloudFront = mockClient(CloudFrontClient);
jest.spyOn(process.stdout, 'write').mockReturnValue(true);
beforeEach(() => cloudFront.reset());

const failure = (name) => Object.assign(new Error(name), { name });
const filesOverAYear = (length) =>
  Array.from({ length }, (_, n) => `public/${newId(1.8e12 + (n * 3.2e10) / length)}/`);
const uncovered = (prefixes, covering) =>
  prefixes.filter((prefix) => !covering.some((start) => prefix.startsWith(start)));

/** Hands a batch to the consumer, with `seconds` left. Gives its failures, and what it queued again. */
async function consume(prefixes, seconds) {
  const queued = [];
  const invalidator = {
    settings: { cdn: {} },
    secrets: { get: async () => '{"distributionId":"D"}' },
    cdnCache: createCdnCache(new CloudFrontClient({})),
    invalidations: { send: async ({ prefix }) => void queued.push(prefix) },
  };
  const handler = batchConsumer((batch, deadline) => invalidate(invalidator, batch, deadline));
  const Records = prefixes.map((prefix) => ({
    messageId: prefix,
    body: JSON.stringify({ prefix }),
  }));
  const reply = await handler({ Records }, { getRemainingTimeInMillis: () => seconds * 1000 });
  return { failed: reply.batchItemFailures.length, queued };
}

test('a few prefixes cover any batch, and one that is small enough is not widened', () => {
  const prefix = fc.stringMatching(/^[abc]{4}$/).map((id) => `public/${id}/`);
  fc.assert(
    fc.property(
      fc.array(prefix, { maxLength: 60 }),
      fc.integer({ min: 1, max: 8 }),
      (all, most) => {
        const covering = cover(all, most);
        expect(uncovered(all, covering)).toEqual([]);
        expect(uncovered(covering, ['public/'])).toEqual([]);
        expect(covering.length).toBeLessThanOrEqual(most);
        if (new Set(all).size <= most) expect(new Set(covering)).toEqual(new Set(all));
      },
    ),
    { seed: 1, numRuns: 500 },
  );
  expect(cover(['p/aa1/', 'p/zz/', 'p/aa2/'], 2)).toEqual(['p/aa', 'p/zz/']);
  expect(cover(['p/a', 'p/ab/'], 2)).toEqual(['p/a']);
});

test('10,000 withdrawals take five invalidations, though the quota refuses some', async () => {
  const accepted = [];
  let calls = 0;
  cloudFront.on(CreateInvalidationCommand).callsFake(({ InvalidationBatch }) => {
    if (++calls % 3 === 0) throw failure('TooManyInvalidationsInProgress');
    accepted.push(...InvalidationBatch.Paths.Items.map((path) => path.slice(1, -1)));
  });
  const files = filesOverAYear(10_000);
  expect(await consume(files, 600)).toEqual({ failed: 0, queued: [] });
  expect([accepted.length <= 5, uncovered(files, accepted)]).toEqual([true, []]);
});

test.each(['TooManyInvalidationsInProgress', 'Throttling'])(
  'what %s keeps back is queued afresh, and uses up no try',
  async (name) => {
    cloudFront.rejects(failure(name));
    const files = filesOverAYear(100);
    const { failed, queued } = await consume(files, 1);
    expect([failed, queued.length <= 5, uncovered(files, queued)]).toEqual([0, true, []]);
  },
);

test('any other refusal fails the batch, so that it ends in an alarm', async () => {
  cloudFront.rejects(failure('AccessDenied'));
  expect(await consume(filesOverAYear(3), 600)).toEqual({ failed: 3, queued: [] });
});

test('the CDN keeps no file for over an hour, though the first release stored a year in its headers', () => {
  const stored = 'public, max-age=3600, s-maxage=31536000';
  expect(readBehaviors().map(({ lifetimes }) => lifetimeOf(200, stored, lifetimes))).toEqual([
    3600, 3600, 3600,
  ]);
});
