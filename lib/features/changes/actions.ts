import type { BatchRequest } from '../../contract/file.js';
import { Problem } from '../../contract/problem.js';
import type { Scope } from '../../contract/token.js';
import type { FileEvent } from '../../rules/lifecycle/events.js';
import { cleanFolder, cleanTags } from '../../rules/policy/names.js';

// The actions of a batch or a job.

type ActionName = BatchRequest['action'];
type Argument = 'tags' | 'folder';
export type ActionRequest = Pick<BatchRequest, 'action' | Argument>;

/** The scope that each action needs at the least, and what it takes. */
const ACTIONS: Record<ActionName, { scope: Scope; takes?: Argument }> = {
  trash: { scope: 'delete' },
  purge: { scope: 'delete' },
  restore: { scope: 'write' },
  move: { scope: 'write', takes: 'folder' },
  tag: { scope: 'write', takes: 'tags' },
  untag: { scope: 'write', takes: 'tags' },
};

export const scopeFor = (action: ActionName): Scope => ACTIONS[action].scope;

/** An argument that was given although the action does not take it. */
export const unusedArgumentOf = (request: ActionRequest): Argument | undefined =>
  (['folder', 'tags'] as const).find(
    (name) => request[name] !== undefined && name !== ACTIONS[request.action].takes,
  );

function required<T>(value: T | undefined, param: Argument, action: ActionName): T {
  if (value !== undefined) return value;
  throw new Problem('invalid_request', `${param} is required for the action "${action}".`, {
    param,
  });
}

/** What an action does to each file. It throws where the request lacks what the action takes. */
export function eventFor({ action, tags, folder }: ActionRequest): FileEvent {
  switch (action) {
    case 'trash':
    case 'restore':
    case 'purge':
      return { type: action };
    case 'move': {
      const patch = { folder: cleanFolder(required(folder, 'folder', action)) };
      return { type: 'edit', patchFor: () => patch };
    }
    case 'tag': {
      const added = cleanTags(required(tags, 'tags', action));
      return { type: 'edit', patchFor: (file) => ({ tags: [...file.tags, ...added] }) };
    }
    case 'untag': {
      const removed = cleanTags(required(tags, 'tags', action));
      return {
        type: 'edit',
        patchFor: (file) => ({ tags: file.tags.filter((tag) => !removed.includes(tag)) }),
      };
    }
  }
}
