import { Problem, quote } from '../../contract/problem.js';
import type { LiveFile } from '../../rules/file/record.js';
import { parseQuery } from '../../rules/filter/query.js';
import type { Needs } from '../services/services.js';
import { choosePlan, newReader } from './reader.js';
import { walk } from './walk.js';

const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** The newest ready file at `folder/name`. */
export async function fileAtPath(
  { table, settings }: Needs,
  space: string,
  path: string,
): Promise<LiveFile> {
  const steps = path.slice(0, 2000).split('/').filter(Boolean);
  const name = steps.pop() ?? '';
  // Files of one name lie together in the name index, the newest last.
  const query = parseQuery({
    filter: `folder = ${literal(steps.join('/'))} and name = ${literal(name)}`,
    sort: '-name',
  });
  const reader = newReader(table, space, query, settings.readBudget);
  const { files, stopped } = await walk(reader, await choosePlan(reader), { backwards: false }, 1);
  if (files[0]) return files[0];
  if (!stopped) throw new Problem('not_found', `There is no file at ${quote(path)}.`);
  throw new Problem(
    'too_many_matches',
    `Too many files are named ${quote(name)} to find this one within the read budget.`,
  );
}
