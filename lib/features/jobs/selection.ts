import type { JobRequest } from '../../contract/job.js';
import { Problem } from '../../contract/problem.js';
import { parseQuery } from '../../rules/filter/query.js';
import { isBlank, literal } from '../../rules/filter/tree.js';
import type { Settings } from '../../rules/settings/settings.js';
import { scopeFor, unusedArgumentOf } from '../changes/actions.js';

// A job takes every file that its query does not leave out, so a slip in the query is a slip on the whole space.

/** `folder` and `tags` say what an action does, but read as if they chose its files. */
function checkArguments(request: JobRequest): void {
  const param = unusedArgumentOf(request);
  if (!param) return;
  const { action, folder = '', tags = [] } = request;
  const shown = (text: string): string => literal(text.slice(0, 512) || '…');
  const meant =
    param === 'folder'
      ? `folder under ${shown(folder)}`
      : (tags.length > 0 ? tags.slice(0, 20) : [''])
          .map((tag) => `tags has ${shown(tag)}`)
          .join(' and ');
  throw new Problem(
    'invalid_request',
    `The action "${action}" takes no ${param}, and ${param} does not choose a job's files. To choose them, send the filter: ${meant}`,
    { param },
  );
}

function takesEveryFile(request: JobRequest): boolean {
  const { filter, words, terms } = parseQuery(request);
  return (!filter || isBlank(filter)) && words.length === 0 && !terms;
}

/** Throws where a job would take more files than its request seems to mean. */
export function checkSelection({ strict }: Settings, request: JobRequest): void {
  checkArguments(request);
  const { action, all, filter, q, text, view = 'ready' } = request;
  if (all || !takesEveryFile(request)) return;
  const isDestructive = scopeFor(action) === 'delete';
  // To empty the trash needs no query. One that is there but blank has lost its value on the way.
  const needsQuery = view === 'ready' || (filter ?? q ?? text) !== undefined;
  if (all === false || (strict && isDestructive && needsQuery))
    throw new Problem(
      'invalid_request',
      `This job would ${action} every file in the view "${view}". Send a filter, q or text that is not blank, or all: true if that is meant.`,
      { param: 'filter' },
    );
}
