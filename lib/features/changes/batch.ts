import pMap from 'p-map';
import type { BatchRequest, Refusal } from '../../contract/file.js';
import { SECOND } from '../../contract/limits.js';
import { checkBatchSize, Problem } from '../../contract/problem.js';
import type { Scope } from '../../contract/token.js';
import { log } from '../../platform/aws/log.js';
import { requireScope, type Caller } from '../../rules/access/caller.js';
import type { StoredFile } from '../../rules/file/record.js';
import { cleanFolder, cleanTags } from '../../rules/policy/names.js';
import type { ChangeRequest } from './change.js';
import { editFile } from './edit.js';
import type { Changing } from './follow-up.js';
import { purgeFile, restoreFile, trashFile } from './removal.js';

/** A function that is stopped at its timeout cannot say which files it has changed. */
const TIME_TO_BEGIN = 20 * SECOND;
const NOT_REACHED: Refusal = {
  code: 'unavailable',
  detail: 'The call ran out of time before it came to this file. Try again.',
};

function required<T>(value: T | undefined, param: string, action: string): T {
  if (value !== undefined) return value;
  throw new Problem('invalid_request', `${param} is required for the action "${action}".`, {
    param,
  });
}

export const scopeFor = (action: BatchRequest['action']): Scope =>
  action === 'trash' || action === 'purge' ? 'delete' : 'write';

/** What an action does to one file. It throws where the request lacks what the action needs. */
export function operation(
  services: Changing,
  { action, tags, folder }: Omit<BatchRequest, 'ids'>,
): (asked: ChangeRequest) => Promise<StoredFile | undefined> {
  switch (action) {
    case 'trash':
      return (asked) => trashFile(services, asked);
    case 'restore':
      return (asked) => restoreFile(services, asked);
    case 'purge':
      return (asked) => purgeFile(services, asked).then(() => undefined);
    case 'move': {
      const patch = { folder: cleanFolder(required(folder, 'folder', action)) };
      return (asked) => editFile(services, asked, () => patch);
    }
    default: {
      const given = cleanTags(required(tags, 'tags', action));
      return (asked) =>
        editFile(services, asked, (file) => ({
          tags:
            action === 'tag'
              ? [...file.tags, ...given]
              : file.tags.filter((tag) => !given.includes(tag)),
        }));
    }
  }
}

export async function applyBatch(
  services: Changing,
  caller: Caller,
  request: BatchRequest,
): Promise<{ id: string; file?: StoredFile; error?: Refusal }[]> {
  requireScope(caller, scopeFor(request.action));
  checkBatchSize(request.ids.length, 'ids');
  const apply = operation(services, request);
  const deadline = services.now() + TIME_TO_BEGIN;
  async function outcome(id: string): Promise<{ file?: StoredFile; error?: Refusal }> {
    if (services.now() > deadline) return { error: NOT_REACHED };
    try {
      return { file: await apply({ space: caller.space, id, actor: caller }) };
    } catch (error) {
      if (error instanceof Problem) return { error: error.refusal };
      log.error('one file of a batch failed', { error });
      return {
        error: { code: 'unavailable', detail: 'Storage did not answer for this file. Try again.' },
      };
    }
  }
  const outcomes = new Map(
    await pMap(new Set(request.ids), async (id) => [id, await outcome(id)] as const, {
      concurrency: 8,
    }),
  );
  return request.ids.map((id) => ({ id, ...outcomes.get(id) }));
}
