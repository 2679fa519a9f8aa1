import pMap from 'p-map';
import type { Space, SpacePage, SpacePatch } from '../../contract/space.js';
import { someRecords } from '../../platform/catalog/files.js';
import { usageOf } from '../../platform/catalog/quota.js';
import {
  readSpaceState,
  setSpaceState,
  statesAfter,
  type SpaceState,
} from '../../platform/catalog/spaces.js';
import { readCounts } from '../../platform/catalog/tally.js';
import { spacesWithObjects } from '../../platform/storage/spaces.js';
import type { Caller } from '../../rules/access/caller.js';
import { spaceKey } from '../../rules/file/ids.js';
import { quotaOf } from '../../rules/policy/quota.js';
import { cursorsFor } from '../listing/cursor.js';
import type { Needs } from '../services/services.js';

async function describeSpace(
  { table, settings }: Needs,
  space: string,
  name: string,
  own: SpaceState['quota'],
): Promise<Space> {
  return { name, ...usageOf(await readCounts(table, space, [])), quota: quotaOf(settings, own) };
}

/** Whether a space has any file, or anything that an administrator has set. */
export async function isSpaceInUse({ table }: Needs, name: string): Promise<boolean> {
  const space = spaceKey(name);
  const [state, records] = await Promise.all([
    readSpaceState(table, space),
    someRecords(table, space, 1),
  ]);
  return state.name !== undefined || records.length > 0;
}

/** Nothing registers a space, so the list is of those that have objects, and those that an administrator has set something for. */
export async function listSpaces(
  services: Needs<'storage' | 'secrets'>,
  caller: Caller,
  query: { limit?: number; cursor?: string },
): Promise<SpacePage> {
  const { table, storage } = services;
  const { limit = 50 } = query;
  const cursors = await cursorsFor<string | undefined>(services, caller, ['spaces']);
  const after = query.cursor && cursors.read(query.cursor);
  async function withObjects(): Promise<string[]> {
    const found: string[] = [];
    for await (const space of spacesWithObjects(storage.files, after))
      if (found.push(space) > limit) break;
    return found;
  }
  const [states, stored] = await Promise.all([statesAfter(table, after, limit + 1), withObjects()]);

  const keys = [...new Set([...states.keys(), ...stored])].sort();
  async function describe(space: string): Promise<Space[]> {
    const state = states.get(space);
    const name = state?.name ?? (await someRecords(table, space, 1))[0]?.spaceName;
    return name === undefined ? [] : [await describeSpace(services, space, name, state?.quota)];
  }
  const items = await pMap(keys.slice(0, limit), describe, { concurrency: 16 });
  return { items: items.flat(), next: keys.length > limit ? cursors.write(keys[limit - 1]) : null };
}

export async function updateSpace(
  services: Needs,
  name: string,
  { quota }: SpacePatch,
): Promise<Space> {
  const space = spaceKey(name);
  await setSpaceState(services.table, space, name, { quota: quota ?? undefined });
  return describeSpace(services, space, name, quota ?? undefined);
}
