import { Problem, quote } from '../../contract/problem.js';
import { ruleOf } from '../../rules/access/allow.js';
import type { Caller } from '../../rules/access/caller.js';
import { isStored, type StoredFile } from '../../rules/file/record.js';
import { parseQuery } from '../../rules/filter/query.js';
import { literal, type Filter } from '../../rules/filter/tree.js';
import type { Needs } from '../services/services.js';
import { choosePlan, newReader } from './reader.js';
import { walk } from './walk.js';

/** The newest ready file of that name in that folder among those that `rule` takes, as far as the index of names knows. */
export async function findAtPath(
  { table, settings }: Needs,
  space: string,
  rule: Filter | undefined,
  { folder, name }: { folder: string; name: string },
): Promise<StoredFile | undefined> {
  // Files of one name lie together in the name index, the newest last.
  const query = parseQuery(
    {
      filter: `folder = ${literal(folder)} and name = ${literal(name)}`,
      sort: '-name',
    },
    rule,
  );
  const reader = newReader(table, space, query, settings.readBudget);
  const { files, stopped } = await walk(reader, await choosePlan(reader), { backwards: false }, 1);
  if (files[0] || !stopped) return files.find(isStored);
  throw new Problem(
    'too_many_matches',
    `Too many files are named ${quote(name)} to find this one within the read budget.`,
  );
}

export async function fileAtPath(
  services: Needs,
  caller: Caller,
  path: string,
): Promise<StoredFile> {
  const steps = path.slice(0, 2000).split('/').filter(Boolean);
  const name = steps.pop() ?? '';
  const file = await findAtPath(services, caller.space, ruleOf(caller, 'read'), {
    folder: steps.join('/'),
    name,
  });
  if (file) return file;
  throw new Problem('not_found', `There is no file at ${quote(path)}.`);
}
