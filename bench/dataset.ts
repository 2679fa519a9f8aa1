import { BatchWriteItemCommand, type DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { marshall } from '@aws-sdk/util-dynamodb';
import pMap from 'p-map';
import { MINUTE } from '../lib/contract/limits.js';
import { tagEntries, toItem } from '../lib/platform/catalog/files.js';
import { FORMAT } from '../lib/platform/catalog/keys.js';
import type { Item } from '../lib/platform/catalog/table.js';
import {
  addCounts,
  counterKey,
  countsOf,
  isDrained,
  shardKey,
  type Counts,
} from '../lib/platform/catalog/tally.js';
import { newId, randomToken, spaceKey } from '../lib/rules/file/ids.js';
import type { StoredFile } from '../lib/rules/file/record.js';

export const FIRST_CREATED = Date.parse('2026-01-01T00:00:00Z');
export const RARE_WORD = 'quokka';

/** A seeded generator (Park and Miller's), so that every run has the same files. */
export function createRandom(seed: number): () => number {
  let state = seed;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

const KINDS = [
  [0.5, 'image/jpeg', 'IMG_', 'jpg'],
  [0.65, 'image/png', 'Screenshot ', 'png'],
  [0.85, 'application/pdf', 'Invoice ', 'pdf'],
  [0.995, 'text/csv', 'report-', 'csv'],
  [1, 'audio/mpeg', 'Memo ', 'mp3'],
] as const;
const CITIES = ['Cádiz', 'Oslo', 'Kyoto', 'Lagos', 'Quito'];

/** Three tags of 200 and a folder of 100, the first ones far more often than the last. */
export function labelsFor(random: () => number): Pick<StoredFile, 'folder' | 'tags' | 'meta'> {
  const skewed = (count: number): number => Math.floor(count * random() ** 3);
  const tags = new Set<string>();
  while (tags.size < 3) tags.add(`tag-${skewed(200)}`);
  const meta = { rating: 1 + Math.floor(random() * 5), place: { city: CITIES[skewed(5)] ?? '' } };
  return { folder: `projects/p${skewed(100)}`, tags: [...tags], meta };
}

export function fileAt(spaceName: string, index: number, random: () => number): StoredFile {
  const roll = random();
  const [, type, stem, extension] = KINDS.find(([share]) => roll < share) ?? KINDS[0];
  const created = FIRST_CREATED + index * MINUTE;
  const labels = labelsFor(random);
  if (index % 200 === 7) labels.tags[2] = 'rare';
  const placeholder = `data:image/webp;base64,${randomToken(152)}`;
  return {
    view: 'ready',
    space: spaceKey(spaceName),
    spaceName,
    id: newId(created),
    name: `${stem}${Math.floor(random() * 1e6)}${index % 1000 === 3 ? ` ${RARE_WORD}` : ''}.${extension}`,
    size: Math.floor(10_000 * 2000 ** random()),
    type,
    policy: 'default',
    visibility: 'private',
    owner: 'user-1042',
    ...labels,
    updatedAt: created + Math.floor(random() * 1e9),
    version: 2,
    followed: 2,
    sha256: randomToken(64),
    objectName: randomToken(20),
    salt: randomToken(20),
    image: type.startsWith('image/') ? { width: 4032, height: 3024, placeholder } : undefined,
  };
}

/** Writes ready files straight to the table, with their index entries and counts, but no bytes or history. */
export async function loadSpace(
  client: DynamoDBClient,
  table: string,
  spaceName: string,
  count: number,
  adjust: (file: StoredFile, index: number) => StoredFile = (file) => file,
  itemsOf = (file: StoredFile): Item[] => [toItem(file), ...tagEntries(file)],
): Promise<void> {
  const [random, space] = [createRandom(42), spaceKey(spaceName)];
  const counts: Counts = new Map();
  function* items(): Generator<Item> {
    for (let index = 0; index < count; index++) {
      const file = adjust(fileAt(spaceName, index, random), index);
      addCounts(counts, countsOf(file));
      yield* itemsOf(file);
    }
    for (const [name, n] of counts)
      if (isDrained(name)) yield { ...counterKey(space, name), name, n };
    yield {
      ...shardKey(space, 0),
      ...Object.fromEntries([...counts].filter(([name]) => !isDrained(name))),
    };
  }
  function* batches(): Generator<Item[]> {
    let batch: Item[] = [];
    for (const item of items()) {
      if (batch.push(item) < 25) continue;
      yield batch;
      batch = [];
    }
    if (batch.length > 0) yield batch;
  }
  async function write(batch: Item[]): Promise<void> {
    const requests = batch.map((item) => ({
      PutRequest: { Item: marshall({ ...item, v: FORMAT }, { removeUndefinedValues: true }) },
    }));
    const { UnprocessedItems } = await client.send(
      new BatchWriteItemCommand({ RequestItems: { [table]: requests } }),
    );
    if (UnprocessedItems?.[table]) throw new Error('The server left items unwritten.');
  }
  await pMap(batches(), write, { concurrency: 4 });
}
