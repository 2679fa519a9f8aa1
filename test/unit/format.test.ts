import { expect, test } from '@jest/globals';
import { renditionLeaf } from '../../lib/features/renditions/leaf.js';
import { fromItem, tagEntries, toItem } from '../../lib/platform/catalog/files.js';
import { FORMAT } from '../../lib/platform/catalog/keys.js';
import { counterKey, countsOf } from '../../lib/platform/catalog/tally.js';
import { checkedKeys } from '../../lib/platform/storage/keys.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import { describe } from '../../lib/rules/lifecycle/show.js';

// Stored data and public links depend on every value here. If this fails, the format has changed:
// keep the old one readable, and add the new one beside it.

const FILE = {
  view: 'ready',
  space: spaceKey('team'),
  spaceName: 'team',
  id: '01ma8gy66z0013hhvwdkzjxgpf',
  name: 'Señal 語.jpg',
  folder: 'trips/2026',
  size: 48213,
  type: 'image/jpeg',
  policy: 'photos',
  visibility: 'public',
  exposed: true,
  owner: 'ada',
  tags: ['beach'],
  meta: { place: { city: 'Cádiz' } },
  updatedAt: 1797730015676,
  version: 2,
  followed: 2,
  sha256: 'ab'.repeat(32),
  objectName: 'pr1zp643k8d501sr8zd6',
  salt: 'k8d501sr8zd6pr1zp643',
  image: { width: 4032, height: 3024, placeholder: 'data:,', masters: [800, 2048] },
};

test('format 1 is written and read as it was released', () => {
  const item = toItem(FILE);
  expect(FORMAT).toBe(1);
  expect(fromItem({ ...item, v: 1, text: 'only the first release wrote this' })).toEqual(FILE);
  const stored = {
    item,
    tags: tagEntries(FILE),
    counters: [...countsOf(FILE).keys()].map((name) =>
      name[1] === ':' ? counterKey(FILE.space, name) : name,
    ),
    objects: [
      ...checkedKeys(FILE),
      renditionLeaf(FILE, { w: 320, h: 320, fit: 'inside', format: 'webp', quality: 80 }),
    ],
    createdAt: describe(FILE).createdAt,
  };
  expect(JSON.stringify(stored, null, 1)).toMatchSnapshot();
});
