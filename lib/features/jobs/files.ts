import pMap from 'p-map';
import { limits } from '../../contract/limits.js';
import { orProblem, Problem } from '../../contract/problem.js';
import type { Chosen, JobRecord, Work } from '../../platform/catalog/jobs.js';
import { queryFor } from '../../rules/access/allow.js';
import { createdAt, digest } from '../../rules/file/ids.js';
import { iso, type FileRecord } from '../../rules/file/record.js';
import { parseFilter } from '../../rules/filter/parse.js';
import { matches, type Query } from '../../rules/filter/query.js';
import { allOf, literal } from '../../rules/filter/tree.js';
import { operation } from '../changes/batch.js';
import { editFile } from '../changes/edit.js';
import type { Changing } from '../changes/follow-up.js';
import { findWhole, newFinder, type Finder } from '../listing/find.js';
import { choosePlan, newReader } from '../listing/reader.js';
import { walk, type Stretch } from '../listing/walk.js';
import type { Searching } from '../search/snapshot.js';
import { ending } from './state.js';

// A job takes its files in the order of their ids, which nothing that it does to them can change.

export type FileWork = Exclude<Work, { sort: 'erase' }>;

const FILES_PER_STEP = 50;
const READ_UNITS_PER_STEP = 500;

export function queryOf(work: FileWork): Query {
  if (work.sort === 'move')
    return queryFor(work.caller, {
      filter: `folder under ${literal(work.request.from)}`,
      sort: 'createdAt',
    });
  const { action, filter, q, text, view = action === 'restore' ? 'trash' : 'ready' } = work.request;
  return queryFor(work.caller, { filter, q, text, view, sort: 'createdAt' });
}

const placeOf = (file: FileRecord): string => digest(file.folder, 8);

/** One pass over the table serves a whole job, so only a `text` needs the search index. */
async function nextFiles(
  services: Searching,
  { space, after }: JobRecord,
  query: Query,
): Promise<Stretch> {
  const from = after ? { row: { id: after, values: [createdAt(after)] }, past: true } : undefined;
  const heading = { backwards: false, from };
  if (query.terms) {
    // The files that the job has changed are in the journal, and need not be read again.
    const newOne = (): Finder => newFinder(services, space, query, Infinity, after ?? undefined);
    return { files: await findWhole(newOne, heading, FILES_PER_STEP) };
  }
  const reader = newReader(services.table, space, query, READ_UNITS_PER_STEP);
  return walk(reader, await choosePlan(reader), heading, FILES_PER_STEP);
}

/** The next files, and the id to go on after. Those that were uploaded after the job began are not its business. */
async function choose(
  services: Searching,
  job: JobRecord,
  work: FileWork,
): Promise<Pick<JobRecord, 'chosen' | 'after'>> {
  const query = queryOf(work);
  const filter = allOf(query.filter, parseFilter(`createdAt <= '${iso(createdAt(job.id))}'`));
  const { files, stopped } = await nextFiles(services, job, { ...query, filter });
  const taken = files.slice(0, FILES_PER_STEP);
  const stoppedAt = stopped && 'run' in stopped.at ? stopped.at.run : null;
  return {
    chosen: taken.map((file) => [file.id, placeOf(file)]),
    after: files.length >= FILES_PER_STEP ? taken.at(-1)?.id : stoppedAt,
  };
}

/** Safe to repeat: a file that no longer matches, or is no longer where it was chosen, is left alone. */
function actionOf(services: Changing, work: FileWork): (chosen: Chosen) => Promise<unknown> {
  const { caller } = work;
  const query = queryOf(work);
  const asked = { space: caller.space, actor: caller };
  const stillMatches = (file: FileRecord): boolean =>
    file.view !== 'purged' && matches(query, file);
  if (work.sort === 'batch') {
    const apply = operation(services, work.request);
    return ([id]) => apply({ ...asked, id, onlyIf: stillMatches });
  }
  const { from, to } = work.request;
  return ([id, place]) =>
    editFile(
      services,
      { ...asked, id, onlyIf: (file) => stillMatches(file) && placeOf(file) === place },
      ({ folder }) => ({
        folder: to + folder.slice(from.length),
      }),
    );
}

/** Does the files that were chosen and chooses the next. Gives what to store of that. */
export async function stepOnFiles(
  services: Changing & Searching,
  job: JobRecord,
  work: FileWork,
): Promise<Partial<JobRecord>> {
  const { chosen = [], progress } = job;
  const act = actionOf(services, work);
  const outcomes = await pMap(chosen, (one) => orProblem(() => act(one)), { concurrency: 8 });
  const failures = outcomes.flatMap((outcome, at) =>
    outcome instanceof Problem && outcome.code !== 'not_found'
      ? [{ id: chosen[at]?.[0] ?? '', error: outcome.refusal }]
      : [],
  );
  return {
    progress: {
      ...progress,
      done: progress.done + chosen.length,
      failed: progress.failed + failures.length,
    },
    failures: [...job.failures, ...failures].slice(0, limits.jobFailures),
    ...(job.after === null ? ending(services.now()) : await choose(services, job, work)),
  };
}
