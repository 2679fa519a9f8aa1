import { expect, test } from '@jest/globals';
import { request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';
import { objectsOf } from '../support/stores.js';

const stack = useStack({ policies: { drafts: { expiresIn: 10, visibility: ['public'] } } });

test('a file is purged when it expires, also in the trash, unless it is kept first', async () => {
  const ada = stack.space();
  // Each file is dealt with at once, so that a busy machine does not let it expire first.
  const draft = async (name, more) => (await ada.seed([{ name, ...more }], 'drafts'))[0];
  const kept = await draft('kept');
  expect(
    (await ada.as({ scope: 'write' }).patch(kept, { expiresAt: null })).expiresAt,
  ).toBeUndefined();
  await ada.ok('DELETE', `/files/${(await draft('trashed')).id}`);
  const abandoned = await draft('abandoned');
  const later = await draft('later', { expiresIn: 3600 });
  expect(
    [kept, later].map(({ expiresAt, createdAt }) => Date.parse(expiresAt) - Date.parse(createdAt)),
  ).toEqual([10_000, 3_600_000]);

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
