import { expect, test } from '@jest/globals';
import { request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const stack = useStack({ policies: { drafts: { expiresIn: 4, visibility: ['public'] } } });

test('a file is purged when it expires, also in the trash, unless it is kept first', async () => {
  const ada = stack.space();
  const [kept, abandoned, trashed, later] = await ada.seed(
    [
      { name: 'kept' },
      { name: 'abandoned' },
      { name: 'trashed' },
      { name: 'later', expiresIn: 3600 },
    ],
    'drafts',
  );
  expect(
    [kept, later].map(({ expiresAt, createdAt }) => Date.parse(expiresAt) - Date.parse(createdAt)),
  ).toEqual([4000, 3_600_000]);
  expect(
    (await ada.as({ scope: 'write' }).patch(kept, { expiresAt: null })).expiresAt,
  ).toBeUndefined();
  await ada.ok('DELETE', `/files/${trashed.id}`);

  await eventually(async () =>
    expect([await ada.names({ sort: 'name' }), await ada.names({ view: 'trash' })]).toEqual([
      ['kept', 'later'],
      [],
    ]),
  );
  await eventually(async () =>
    expect([await objectsOf(stack, abandoned), (await request(abandoned.url)).status]).toEqual([
      [],
      404,
    ]),
  );
  expect(await ada.names({ filter: 'expiresAt is not null' })).toEqual(['later']);

  expect((await ada.call('PATCH', `/files/${kept.id}`, { expiresAt: 'soon' })).body.param).toBe(
    'expiresAt',
  );
  await ada.patch(kept, { expiresAt: new Date(Date.now() + 1000).toISOString() });
  await eventually(async () => expect(await ada.names()).toEqual(['later']));
});
