import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { request } from '../support/space.js';
import { eventually, stowage, useStack } from '../support/stack.js';

const GRACE_SECONDS = 8;
const stack = useStack(
  { policies: { default: { visibility: ['private', 'public'] } } },
  { STOWAGE_GRACE_SECONDS: String(GRACE_SECONDS) },
);

const eventsOf = ({ id }) => stack.log('events').match(new RegExp(`evt_${id}_\\d+`, 'g')) ?? [];

test.each([
  [20, 'public'],
  [100, 'private'],
])(
  '%i edits at once of a %s file send as many events, and none fails',
  async (edits, visibility) => {
    const ada = stack.space();
    const file = await ada.upload('a.txt', 'text', { visibility });
    const replies = await Promise.all(
      Array.from({ length: edits }, (_, n) =>
        ada.call('PATCH', `/files/${file.id}`, { meta: { [n]: n } }),
      ),
    );
    expect(
      replies.filter(({ status }) => status !== 200 && status !== 429).map(({ text }) => text),
    ).toEqual([]);

    const { version, meta } = await ada.settled(file.id);
    expect([Object.keys(meta).length, version - 2]).toEqual(
      Array(2).fill(replies.filter(({ status }) => status === 200).length),
    );
    await eventually(() => expect(new Set(eventsOf(file)).size).toBe(version - 1));
    // The sweeper has its turn too.
    await sleep((GRACE_SECONDS + 4) * 1000);
    expect(eventsOf(file).length).toBe(version - 1);
  },
);

test('a file that is published, renamed and hidden at once ends as its record says', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.txt', 'text', { visibility: 'public' });
  const patches = Array.from(
    { length: 24 },
    (_, n) => [{ visibility: 'private' }, { name: `${n}.txt` }, { visibility: 'public' }][n % 3],
  );
  await Promise.all(patches.map((patch) => ada.call('PATCH', `/files/${file.id}`, patch)));
  const { name } = await ada.patch(file, { visibility: 'public' });
  await eventually(async () =>
    expect((await request(file.url)).headers['content-disposition']).toContain(`=${name}`),
  );
  await Promise.all(
    [...patches.slice(0, 2), ...patches.slice(3, 5)].map((patch) => ada.patch(file, patch)),
  );
  await eventually(async () => expect((await request(file.url)).status).toBe(404));
  expect(await stowage(['check'], { env: stack.env })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(' 0 problems found'),
  });
});
